"""A plan as staff receive it: rounded, in a workbook."""
