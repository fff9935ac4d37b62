"""How a study's jobs are run, kept and gathered into one table."""
