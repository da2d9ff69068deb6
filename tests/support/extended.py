"""Studies with extensions."""

import textwrap

from studies import ROOT, scenario

EXAMPLES = ROOT / "examples/extensions"
RAMP = (EXAMPLES / "ramp.py").read_text()


def example(name, **settings):
    return {name: {"file": str(EXAMPLES / f"{name}.py"), **settings}}


def constraints(*lines, pools=True):
    """A file whose `constraints` has these lines, from line 4."""
    body = textwrap.indent("\n".join(lines), "    ")
    return f"import numpy as np\nPOOLS = {pools}\ndef constraints(model, settings):\n{body}\n"


def with_own(folder, text, demand=None, staff=None, settings=None, **keys):
    (folder / "own.py").write_text(text)
    extensions = {"own": {"file": str(folder / "own.py"), **(settings or {})}}
    return scenario(demand or {"a": [10, 40, 10]}, staff, extensions=extensions, **keys)
