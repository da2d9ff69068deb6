"""These are the keys of a study that say how to read its tables and count its days."""
