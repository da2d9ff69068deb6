"""A user's extension is an addition to the model, behind the public names of `interface`."""
