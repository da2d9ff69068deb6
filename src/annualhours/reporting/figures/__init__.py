"""This folder draws the figures for a journal."""
