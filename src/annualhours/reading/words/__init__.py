"""This holds the words that users' tables use, in several languages."""
