"""This module checks that the installed Snakemake has what we reach for."""

from collections.abc import Sequence
from operator import attrgetter

import snakemake
from snakemake.exceptions import WorkflowError


class Incompatible(WorkflowError):
    """The installed Snakemake lacks a part that we hook into, or no longer calls it."""

    def __init__(self, what: str) -> None:
        super().__init__(
            f"annualhours cannot tell which results are out of date with Snakemake {snakemake.__version__}: "
            f"{what}. Install the version in envs/constraints.txt, or upgrade annualhours."
        )


def require(holder: object, names: Sequence[str]) -> None:
    """Refuse a Snakemake whose object lacks one of these attributes, which may be dotted."""
    for name in names:
        try:
            attrgetter(name)(holder)
        except AttributeError:
            raise Incompatible(f"it has no {type(holder).__name__}.{name}") from None
