"""The planner's page is a thin layer over the study file and the workflow."""
