"""Integer variables, which only extensions have, are chosen here before the linear steps of a cell."""
