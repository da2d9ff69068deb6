"""A contract may limit how many weeks are long, in the year and in a row."""
