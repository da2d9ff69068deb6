"""What each of a study's tables means: demand, staff, absences, bounds, hours and plans."""
