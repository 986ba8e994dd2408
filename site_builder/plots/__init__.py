"""A result as a matplotlib figure, for the commands, Python and the report."""
