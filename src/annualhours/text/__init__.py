"""This words numbers and names for messages and paths, and tells the encodings of text."""
