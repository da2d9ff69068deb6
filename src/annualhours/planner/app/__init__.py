"""The planner's page: a thin layer over the study file and the workflow."""
