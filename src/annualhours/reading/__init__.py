"""How a file becomes a table, and what each of a study's tables means."""
