"""What only a planner needs: the page, and all that is handed out."""
