"""Plans that allow for the errors of the forecast."""
