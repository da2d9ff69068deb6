"""What a table of demand means."""
