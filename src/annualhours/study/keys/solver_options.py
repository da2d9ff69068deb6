"""This module checks the options that a study hands to Gurobi or HiGHS, before any job starts."""

import re
from collections.abc import Callable
from importlib.util import find_spec
from typing import NamedTuple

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
NO_VERTEX = "would leave the solver short of an exact vertex, which breaking ties needs"
TOO_LOOSE = "is so loose that a worse plan could be called optimal"
OTHER_MODEL = "would have the solver solve another model than the study's"


class SafeValues(NamedTuple):
    """An option leaves the answer as it is only at the values that pass `test`."""

    test: Callable[[str], bool]
    harm: str
    advice: str = "Leave it out"


def at_most(most: float, harm: str = TOO_LOOSE) -> SafeValues:
    return SafeValues(lambda text: float(text) <= most, harm, f"Give at most {most:g}")


def at_least(least: float, harm: str) -> SafeValues:
    return SafeValues(lambda text: float(text) >= least, harm, f"Give at least {least:g}")


def is_off(text: str) -> bool:
    return text.lower() in ("false", "f", "off", "0")


# By the option's name in lower case. The tie-breaks count on a tolerance of 1e-7: see optimiser.PRICED.
CHANGE_ANSWERS = {
    "crossover": SafeValues(lambda text: int(text) != 0, NO_VERTEX),
    "solutiontarget|optimalitytarget": at_most(0, NO_VERTEX),
    "run_crossover": SafeValues(lambda text: text == "on", NO_VERTEX),
    "solver": SafeValues(lambda text: "pdlp" not in text, NO_VERTEX, "Choose simplex or ipm"),
    "run_centring": SafeValues(is_off, NO_VERTEX),
    "feasibilitytol|optimalitytol|(kkt|primal_feasibility|dual_feasibility)_tolerance": at_most(
        1e-7
    ),
    "intfeastol": at_most(1e-5),
    "mip_feasibility_tolerance": at_most(1e-6),
    "mipgapabs|mip_abs_gap": at_most(1e-6)._replace(advice="Set solver.gap instead"),
    "user_(objective|bound)_scale": at_least(0, TOO_LOOSE),
    "objscale": SafeValues(lambda text: float(text) in (0, 1), TOO_LOOSE),
    "cutoff|objective_bound": SafeValues(
        lambda text: float(text) >= 1e30, "could have a study that has a plan called infeasible"
    ),
    "solve_relaxation": SafeValues(is_off, OTHER_MODEL),
    "small_matrix_value": at_most(1e-9, OTHER_MODEL),
    "large_matrix_value": at_least(1e15, OTHER_MODEL),
}


def fault_in_option(solver: str, name: str, text: str) -> str | None:
    """Return what is wrong with giving a solver this option and value, or None if nothing is."""
    for pattern, advice in NOT_OPTIONS.items():
        if re.fullmatch(pattern, name.lower()):
            return advice
    if solver == "gurobi" and not find_spec("gurobipy"):
        return None
    if refusal := (refusal_by_highs if solver == "highs" else refusal_by_gurobi)(name, text):
        return refusal
    for pattern, safe in CHANGE_ANSWERS.items():
        if re.fullmatch(pattern, name.lower()):
            try:
                return None if safe.test(text) else f"{text} {safe.harm}. {safe.advice}"
            except ValueError:  # HiGHS reads the number at the start of any text
                return f"should be a number, not {text}"
    return None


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
