"""Which reports to believe, for every method that follows."""
