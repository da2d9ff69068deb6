"""`annualhours model` writes a cell's linear program as an LP or MPS file."""

from argparse import Namespace

from annualhours.api import written_model
from annualhours.commands.main import DONE
from annualhours.commands.picking import fitting_cells
from annualhours.core.solvers.model_files import as_file
from annualhours.errors import InputError
from annualhours.results.store import write_bytes
from annualhours.study.study import Study
from annualhours.text.phrases import counted, settings_at


def main(arguments: Namespace) -> int:
    """Write the model of the cell that the options pick, and return the exit code."""
    target = arguments.output
    if target.suffix.lower() not in (".lp", ".mps") or target.is_dir():
        raise InputError(f"{target}: the model needs a file name that ends in .lp or .mps.")
    cell = fitting_cells(Study.from_file(arguments.study), arguments)[0]
    program = written_model(cell.scenario, cell.operator, cell.gamma)
    write_bytes(target, as_file(program, target.suffix.lower()))
    rows, columns = program.lp.shape
    picked = settings_at({key: value for key, value in cell.key.items() if value is not None})
    print(f"Wrote {target}: {picked}; {counted(columns, 'variable')}, {counted(rows, 'row')}.")
    return DONE
