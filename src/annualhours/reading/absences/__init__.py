"""This package reads absences from a list, a grid of people by days, or a calendar."""
