"""What a timesheet or a plan file means."""
