"""This folder holds every reach into Snakemake beyond its documented interface.

Snakemake has no public way to call a file stale, to act between reading the rules and running them, to
size or follow a submission, or to set what a profile does not carry into a module. An upgrade may move
any of these, so each is looked for, and each hook checks that the others ran.
"""
