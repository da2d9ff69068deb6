"""`annualhours compare` says how two folders of results differ, and what went into them differently."""

import math
import textwrap
from argparse import Namespace
from collections.abc import Iterator

import numpy as np

from annualhours.commands.main import DONE, RESULTS_DIFFER
from annualhours.errors import InputError
from annualhours.sharing.cell_differences import CellComparison, CellKey, compare_cells
from annualhours.sharing.input_differences import compare_inputs
from annualhours.sharing.outputs import OutputFolder, refuse_outdated
from annualhours.text.phrases import counted, plain

MOST_CELLS = 10  # of each list, without --all
MOST_FIGURES = 3  # of each cell, without --all


def main(arguments: Namespace) -> int:
    """Print the differences between two outputs, and return 0 if their cells agree, or else 1."""
    tolerance = arguments.tolerance
    if not 0 <= tolerance < math.inf:
        raise InputError(f"--tolerance: should be a number of at least 0, not {tolerance:g}.")
    first = OutputFolder.read(arguments.first)
    second = OutputFolder.read(arguments.second)
    refuse_outdated(first, second)
    inputs = compare_inputs(first.record, second.record)
    cells = compare_cells(first, second, tolerance, inputs.same_study)
    most = None if arguments.all else MOST_CELLS

    print(f"A is {first.folder} and B is {second.folder}. Changes read A -> B.")
    if inputs.same_study:
        print("They have the same keys, tables and extensions.")
    print_section("Keys that differ", inputs.keys)
    print_section("Tables that differ", inputs.tables)
    print_section("Extensions that differ", inputs.extensions)
    print_section("Versions that differ", inputs.versions)
    for side, keys, figures in zip("AB", cells.unmatched, cells.unmatched_figures, strict=True):
        names = [cell_name(cells.key_names, key) for key in keys[:most]]
        print_section(f"Cells that only {side} has", names, len(keys))
        print_section(
            f"Figures that only {side} has, which are not compared",
            textwrap.wrap(", ".join(figures), 100),
        )
    lines = [cell_line(cells, row, arguments.all) for row in cells.differing[:most]]
    print_section("Cells that differ, largest first", lines, len(cells.differing))
    print_section("The largest change of each figure", list(figure_lines(cells)))
    print(f"\n{verdict(cells)}")
    return DONE if cells.agrees else RESULTS_DIFFER


def print_section(heading: str, lines: list[str], total: int = 0) -> None:
    """Print lines under a heading, if there are any. `total` is how many --all would show."""
    if lines:
        print(f"\n{heading}:", *lines, sep="\n  ")
    if total > len(lines):
        print(f"  ... and {total - len(lines):,} more, which --all shows.")


def cell_name(names: list[str], key: CellKey) -> str:
    """Return a cell's name, such as `seasonal-1/plant/10/fuzzy.demand=100/fuzzy-and/0.5`."""
    *values, repeat = key
    parts = [
        plain(value)
        if name in ("demand", "staff", "size", "operator", "gamma")
        else f"{name}={plain(value)}"
        for name, value in zip(names, values, strict=True)
        if value is not None
    ]
    return "/".join(parts) + (f" (repeat {repeat})" if repeat != 1 else "")


def cell_line(cells: CellComparison, row: int, in_full: bool) -> str:
    """Return a line with a cell's name and what differs in it, largest first."""
    columns = np.flatnonzero(cells.figure_differs[row]).tolist()
    columns.sort(key=lambda column: -cells.sizes[row, column])
    shown = columns if in_full else columns[:MOST_FIGURES]
    parts = [f"{cells.figure_names[column]} {change(cells, row, column)}" for column in shown]
    if cells.status_differs[row]:
        parts.insert(0, " -> ".join(cells.statuses[row]))
    if len(columns) > len(shown):
        parts.append(f"and {len(columns) - len(shown)} more")
    return f"{cell_name(cells.key_names, cells.keys[row])}: {'; '.join(parts)}"


def figure_lines(cells: CellComparison) -> Iterator[str]:
    """Yield a line for each figure that differs, with its largest change and how many cells it differs in."""
    width = max(map(len, cells.figure_names))
    for column, name in enumerate(cells.figure_names):
        rows = np.flatnonzero(cells.figure_differs[:, column])
        if len(rows):
            changes = np.nan_to_num(abs(cells.first[rows, column] - cells.second[rows, column]))
            largest = change(cells, int(rows[changes.argmax()]), column)
            yield f"{name:{width}}  {largest} (differs in {counted(len(rows), 'cell')})"


def change(cells: CellComparison, row: int, column: int) -> str:
    """Return a figure's two values, with five digits or as many more as it takes to tell them apart."""
    values = cells.first[row, column], cells.second[row, column]
    for digits in range(5, 18):
        first, second = ("none" if np.isnan(value) else f"{value:.{digits}g}" for value in values)
        if first != second and "e+" not in first + second:
            break
    return f"{first} -> {second}"


def verdict(cells: CellComparison) -> str:
    """Return the closing sentences, which count the cells that agree and those that do not."""
    shared = len(cells.keys)
    within = f"within a tolerance of {cells.tolerance:g}"
    if not shared:
        sentences = ["A and B have no cell in common."]
    elif cells.agrees:
        sentences = [f"The results agree: {counted(shared, 'cell')}, {within}."]
    else:
        agreeing = shared - len(cells.differing)
        sentences = [
            f"The results differ. Of {counted(shared, 'cell')} in common, "
            f"{agreeing:,} {'agrees' if agreeing == 1 else 'agree'} {within}."
        ]
    for side, keys in zip("AB", cells.unmatched, strict=True):
        if keys:
            sentences.append(f"{side} has {counted(len(keys), 'further cell')}.")
    if integer := int((~np.isnan(cells.gaps)).sum()):
        sentences.append(
            f"A plan with integer variables need not be unique, so in {counted(integer, 'such cell')} "
            "only the objective was compared, within the solver's gap."
        )
    return " ".join(sentences)
