"""A `Decision` in words and tables, which the terminal and the report share.

A function whose name starts with `on_` returns whole sentences, or an empty string if it has nothing to say.
"""
