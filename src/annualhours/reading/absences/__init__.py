"""What a table or a calendar of absences means."""
