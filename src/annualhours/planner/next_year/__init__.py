"""This package opens next year's study from this year's, and later brings it up to date."""
