"""This package reads the staff table, and the tables that add to its rows."""
