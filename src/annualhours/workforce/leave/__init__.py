"""Leave that is not booked yet is placed here, by its rules, and then audited."""
