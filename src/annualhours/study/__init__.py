"""A study's keys and tables, assembled into problems to solve."""
