"""This package sizes the submissions of a run on a cluster, follows them, and says how they ended."""
