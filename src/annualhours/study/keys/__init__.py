"""The study file and its keys. Nothing here opens a table."""
