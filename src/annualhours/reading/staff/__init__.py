"""What a staff table means, and the tables that add to its rows."""
