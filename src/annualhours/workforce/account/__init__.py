"""Each person's account of hours due, worked and credited, and the limits on it."""
