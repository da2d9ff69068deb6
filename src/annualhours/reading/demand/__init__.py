"""This works out what a table of demand means."""
