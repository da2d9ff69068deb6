"""This turns files into tables, and works out what each of a study's tables means."""
