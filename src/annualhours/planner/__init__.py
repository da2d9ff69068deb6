"""This package holds what only a planner needs: the page, and all that is handed out."""
