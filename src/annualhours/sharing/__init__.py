"""This package compares two folders of results, and packs a study as a journal's supplement."""
