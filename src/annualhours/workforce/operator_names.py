"""These are the names of all built-in operators: the paper's, and the two that see costs."""

from annualhours.core.operators import OF_THE_PAPER

LEAST_COST, HEDGED = "least-cost", "hedged"
PRICED = (LEAST_COST, HEDGED)  # they see the costs, and may hire temporary staff
OPERATORS = (*OF_THE_PAPER, *PRICED)


def has_gamma(name: str) -> bool:
    """Return whether an operator takes a γ. A name that is not built in is an extension's."""
    return OF_THE_PAPER[name].has_gamma if name in OF_THE_PAPER else name not in PRICED
