"""This package turns a plan into what staff and payroll receive, and opens next year."""
