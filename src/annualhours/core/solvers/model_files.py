"""This module gives a program readable names, and writes it as an LP or MPS file or a gurobipy model."""

import re
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

import highspy
import numpy as np

from annualhours.core.algebra.program import BlockLabels, ExportedProgram
from annualhours.core.solvers.highs import Highs, check
from annualhours.errors import SolverError

if TYPE_CHECKING:
    import gurobipy


def distinct(names: Iterable[str]) -> list[str]:
    """Return the names, with #2, #3 and so on after any that is repeated."""
    seen = Counter[str]()
    found = []
    for name in names:
        seen[name] += 1
        found.append(name if seen[name] == 1 else f"{name}#{seen[name]}")
    return found


def safe_label(label: object) -> str:
    """Return a label in only those letters that every reader of LP and MPS files takes in a name."""
    letters = "".join(
        c for c in unicodedata.normalize("NFKD", str(label)) if not unicodedata.combining(c)
    )
    return re.sub(r"[^A-Za-z0-9]+", "_", letters)[:60]


def names(blocks: list[BlockLabels]) -> list[str]:
    """Return a name for each row or column of these blocks, such as task_hours(T01,tills,5)."""
    found = []
    for name, exists, over, *_ in blocks:
        axes = [distinct(map(safe_label, axis)) for axis in over or map(range, exists.shape)]
        for place in np.argwhere(exists).tolist():
            index = ",".join(axis[n] for axis, n in zip(axes, place, strict=True))
            found.append(f"{name}({index})" if index else name)
    return distinct(found)


def as_file(exported: ExportedProgram, suffix: str) -> bytes:
    """Return the program as an LP or MPS file. HiGHS writes it, so that no licence is needed."""
    lp = exported.lp
    engine = Highs(threads=1)
    engine.add_columns(lp.lower, lp.upper)
    engine.add_rows(lp.rows())
    model = engine.highs.getLp()
    model.col_cost_ = lp.costs(exported.objective)
    model.sense_ = highspy.ObjSense.kMaximize if exported.maximise else highspy.ObjSense.kMinimize
    model.col_names_, model.row_names_ = names(lp.column_labels), names(lp.row_labels)
    check(engine.highs.passModel(model))
    for column in np.flatnonzero(lp.integer).tolist():
        engine.highs.changeColIntegrality(column, highspy.HighsVarType.kInteger)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"model{suffix}")
        check(engine.highs.writeModel(str(path)))
        return path.read_bytes()


def as_gurobi(exported: ExportedProgram) -> "gurobipy.Model":
    import gurobipy as gp

    from annualhours.core.solvers.gurobi import sense

    lp, rows = exported.lp, exported.lp.rows()
    try:
        model = gp.Model("annualhours")
    except gp.GurobiError as error:
        raise SolverError(
            f"Gurobi cannot be used ({error}). `annualhours model` needs no licence."
        ) from None
    binary = (lp.lower == 0) & (lp.upper == 1)
    kinds = np.where(lp.integer, np.where(binary, gp.GRB.BINARY, gp.GRB.INTEGER), gp.GRB.CONTINUOUS)
    columns = model.addMVar(
        len(kinds), lp.lower, lp.upper, lp.costs(exported.objective), kinds, names(lp.column_labels)
    )
    added = model.addMConstr(rows.matrix, columns, sense(rows.equal), rows.bound)
    model.setAttr("ConstrName", added.tolist(), names(lp.row_labels))
    model.ModelSense = gp.GRB.MAXIMIZE if exported.maximise else gp.GRB.MINIMIZE
    model.update()
    return model
