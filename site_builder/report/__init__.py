"""A table's result as one self-contained page: the situation report."""
