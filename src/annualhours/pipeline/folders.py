"""A scenario's results have a folder, which scenarios share where they are the same work."""

import sys
from collections.abc import Callable
from typing import Any

from annualhours.study.scenario import Scenario
from annualhours.text.phrases import plain
from annualhours.text.slugs import key_slug, slug

Uses = dict[str, Any]
# Windows refuses paths of over 260 characters, and Snakemake keeps a record named after each whole path.
LONGEST_FOLDER = 40 if sys.platform == "win32" else 200


def without_irrelevant_sweep_keys(scenario: Scenario, uses: Callable[[Scenario], Uses]) -> Scenario:
    """Return the scenario without the swept keys that make no difference to what a job `uses`."""
    used = uses(scenario)
    for key in scenario.context.settings.sweep:
        if (plainer := scenario.unswept(key)) and uses(plainer) == used:
            scenario = plainer
    return scenario


def folder_of(scenario: Scenario) -> str:
    """Return the most readable name for the scenario's folder that is short enough."""
    name = f"{slug(scenario.demand)}.{slug(scenario.staff)}.{scenario.size}"
    values = "".join(
        f".{key_slug(key)}-{plain(value).replace(' ', '').replace('%', 'pc').replace('+', '')}"
        for key, value in sorted(scenario.sweep.items())
    )
    options = name + values, f"{name}.{slug(values)}", f"{name[:20]}.{slug(name + values)[-10:]}"
    return next(option for option in options if len(option) <= LONGEST_FOLDER)
