"""Leave that is not booked yet: its rules, its placing and its audit."""
