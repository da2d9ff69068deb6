"""This folder makes the checksums of files, and of the code that a job imports."""
