"""A plan's weeks, split into hours by date and task. Always on HiGHS."""
