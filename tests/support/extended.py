"""Studies with extensions."""

import textwrap

from studies import ROOT, scenario

EXAMPLES = ROOT / "examples/extensions"
RAMP = (EXAMPLES / "ramp.py").read_text()
PEAK = {"a": [10, 40, 10]}
TEAM = {"worker": ["A", "B"], "count": [2, 1], "a": [1, 0.8], "b": [0, 1]}
SEASON = {"a": [50, 60, 95, 70, 50, 40], "b": [20, 30, 45, 30, 20, 10]}
CONTRACT = {"week_min": 10, "week_max": 40, "year_min": 130, "year_max": 150}
FUZZY = {"aspiration": 0.01, "objective": 0.3, "year_max": 10, "year_min": 20, "demand": 4}


def example(name, **settings):
    return {name: {"file": str(EXAMPLES / f"{name}.py"), **settings}}


def constraints(*lines, pools=True):
    """A file whose `constraints` has these lines, from line 4."""
    body = textwrap.indent("\n".join(lines), "    ")
    return f"import numpy as np\nPOOLS = {pools}\ndef constraints(model, settings):\n{body}\n"


def with_own(folder, text, demand=None, staff=None, settings=None, **keys):
    (folder / "own.py").write_text(text)
    extensions = {"own": {"file": str(folder / "own.py"), **(settings or {})}}
    return scenario(demand or PEAK, staff, extensions=extensions, **keys)
