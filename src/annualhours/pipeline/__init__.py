"""This folder holds what the Snakemake rules call: a study's jobs, their work, and what is already done."""
