"""This turns a user's file into a table of names, amounts and times. It knows no demand or staff."""
