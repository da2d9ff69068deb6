"""This folder makes the tables, figures and report of a study, from its result files alone."""
