"""How a user's file becomes a table of names, amounts and times. It knows no demand and no staff."""
