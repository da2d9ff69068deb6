"""A plan's weeks are split here into hours by date and task, always on HiGHS."""
