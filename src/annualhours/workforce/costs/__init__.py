"""What a plan costs, and the temporary staff that it may hire."""
