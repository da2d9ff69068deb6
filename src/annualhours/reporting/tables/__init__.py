"""This folder makes each table from the results. reporting/typesetting/ then sets it."""
