"""This module checks the options that a study hands to Gurobi or HiGHS, before any job starts."""

import re
from importlib.util import find_spec

from annualhours.text.phrases import nearest

# Options that are not the study's to set, by their names in lower case, and what to do instead.
NOT_OPTIONS = {
    "threads": "set solver.threads instead",
    "time_?limit": "set solver.time_limit instead",
    "output_?flag|log_?file|log_?to_?console": "set solver.log instead",
    "wls.*|cs[a-z]+|cloud.*|computeserver|server.*|tokenserver|tsport|license.*|username": (
        "belongs in gurobi.lic. A study is stored with its results, so it must hold no credentials"
    ),
    "mipgap|mip_rel_gap": "set solver.gap instead",
    "memlimit": "cannot be set once a session has started. Set SoftMemLimit instead",
}


def fault_in_option(solver: str, name: str, text: str) -> str | None:
    """Return what is wrong with giving a solver this option and value, or None if nothing is."""
    for pattern, advice in NOT_OPTIONS.items():
        if re.fullmatch(pattern, name.lower()):
            return advice
    if solver == "highs":
        return refusal_by_highs(name, text)
    return refusal_by_gurobi(name, text) if find_spec("gurobipy") else None


def refusal_by_highs(name: str, text: str) -> str | None:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    status, default = highs.getOptionValue(name)
    if status == highspy.HighsStatus.kError:
        return "HiGHS has no such option" + nearest(name, public_names(highspy.HighsOptions))
    if highs.setOptionValue(name, text) == highspy.HighsStatus.kError:
        return f"HiGHS does not take the value {text}. Its default is {default}"
    return None


def refusal_by_gurobi(name: str, text: str) -> str | None:
    import gurobipy as gp

    with gp.Env(empty=True) as env:  # one that is never started needs no licence
        env.setParam("OutputFlag", 0)
        try:
            kind = type(env.getParam(name))
        except gp.GurobiError:
            return "Gurobi has no such parameter" + nearest(name, public_names(gp.GRB.Param))
        try:
            env.setParam(name, kind(text))
        except (ValueError, OverflowError):
            return f"should be a {'whole ' * (kind is int)}number, not {text}"
        except gp.GurobiError as error:
            return str(error)
    return None


def public_names(holder: object) -> list[str]:
    return [name for name in dir(holder) if not name.startswith("_")]
