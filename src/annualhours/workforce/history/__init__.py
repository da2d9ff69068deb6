"""What a replan takes from the weeks gone by and from the previous plan."""
