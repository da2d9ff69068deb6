"""This folder sets a table as CSV, Markdown, LaTeX or HTML. Users' names stay text in each."""
