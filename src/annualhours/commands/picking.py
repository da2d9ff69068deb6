"""A command's options, such as --demand and --operator, pick cells of a study."""

from argparse import Namespace

from annualhours.core.operators import CRISP
from annualhours.errors import InputError
from annualhours.pipeline.tasks import Cell, cells_of
from annualhours.study.study import Study


def swept_values(arguments: Namespace) -> dict[str, str]:
    """Return the value that each --sweep option gives its key."""
    for option in arguments.sweep:
        if "=" not in option:
            raise InputError(
                f"--sweep: should be KEY=VALUE, such as fuzzy.demand=100, not {option}."
            )
    pairs = (option.split("=", 1) for option in arguments.sweep)
    return {key.strip(): value for key, value in pairs}


def fitting_cells(study: Study, arguments: Namespace) -> list[Cell]:
    """Return the cells that fit the command's options, with the crisp one first."""
    cells = cells_of(
        study.scenario(arguments.demand, arguments.staff, arguments.size, swept_values(arguments))
    )
    for key in ("operator", "gamma"):
        if (wanted := getattr(arguments, key)) is not None:
            options = dict.fromkeys(
                str(cell.key[key]) for cell in cells if cell.key[key] is not None
            )
            if not (cells := [cell for cell in cells if cell.key[key] == wanted]):
                raise InputError(
                    f"--{key}: no cell has {wanted}. There are: {', '.join(options) or 'none'}."
                )
    return sorted(cells, key=lambda cell: cell.operator != CRISP)
