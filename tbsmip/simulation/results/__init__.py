"""From what the runs tallied to means, intervals and the records that a user gets."""
