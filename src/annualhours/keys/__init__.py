"""The study file: its keys, their checks, and its calendar. It opens no table."""
