"""The questions asked of the model, each answered with a solver."""
