"""Limits on how many weeks may be long."""
