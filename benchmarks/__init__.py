"""Each module with a `run` measures one thing and gives Markdown tables. Its docstring is the method."""
