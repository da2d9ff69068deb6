"""This module writes report.html, one page that works offline, and the last lines of the run.

A researcher's page opens with the question and its answer, and a planner's with the plan.
"""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import jinja2
import yaml
from markupsafe import Markup

from annualhours.reporting.catalogue import Contents
from annualhours.reporting.console import causes, console_text
from annualhours.reporting.exhibits import LONG_TABLES, Exhibits
from annualhours.reporting.findings import findings_of
from annualhours.reporting.plan_data import PlanData
from annualhours.reporting.results import planned
from annualhours.reporting.typesetting.text_formats import as_html, html_text
from annualhours.results.store import write_bytes

PAGE = Path(__file__).parent / "page"
MOST_OPEN_ROWS = 70  # a longer table is folded away


class Exhibit(NamedTuple):
    """A table or figure as the page shows it."""

    name: str
    number: str  # such as "Table 1.", if the paper has it
    caption: Markup
    body: Markup
    notes: list[Markup]
    rule: str
    sources: list[str]
    files: list[str]
    is_folded: bool = False


def write_report(output: Path, contents: Contents, keys: Mapping[str, object]) -> None:
    """Write report.html and console.json. `keys` are those of the study that are not at their default."""
    exhibits = Exhibits(output, contents)
    results = exhibits.results
    cells = results.frame("details")
    answer = findings_of(exhibits) if contents.is_research or contents.is_summed_up else None
    summaries = ("options", "effects", "comparisons") if answer else ()
    tables = [name for name in contents.tables if contents.is_research or name in summaries]
    figures = contents.figures if contents.is_research else {}
    pages = jinja2.Environment(loader=jinja2.FileSystemLoader(PAGE), autoescape=True)
    pages.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    html = pages.get_template("research.html" if contents.is_research else "planning.html").render(
        answer=answer,
        causes=causes(cells.drop(planned(cells).index)) if answer else {},
        tables=[table_exhibit(exhibits, name) for name in tables],
        figures=[figure_exhibit(exhibits, name, rule) for name, rule in figures.items()],
        data=PlanData(results).as_json() if results.study.get("plans", True) else None,
        scenarios=len(results.scenarios),
        cells=len(cells),
        solvers=sorted(set(cells.solver)),
        settings=yaml.safe_dump(
            dict(keys), sort_keys=False, allow_unicode=True, default_flow_style=None
        ),
        record=results.record,
    )
    write_bytes(output / "report.html", html.encode())
    console_text(exhibits, answer).write(output)


def paper_number(name: str) -> str:
    """Return such as `Figure 6.` for a table or figure of the paper's, and otherwise nothing."""
    kind, number = [*name.split("-"), ""][:2]
    return f"{kind.capitalize()} {int(number)}." if kind in ("table", "figure") else ""


def table_exhibit(exhibits: Exhibits, name: str) -> Exhibit:
    """Return a table as the page shows it."""
    table = exhibits.table(name)
    return Exhibit(
        name,
        "" if name in exhibits.contents.user_tables else paper_number(name),
        Markup(html_text(table.caption)),
        Markup(as_html(table)),
        [Markup(html_text(note)) for note in table.notes],
        "tables",
        exhibits.sources(name),
        [f"tables/{name}.{suffix}" for suffix in ("tex", "md", "csv")],
        is_folded=name in LONG_TABLES or sum(map(len, table.blocks)) > MOST_OPEN_ROWS,
    )


def figure_exhibit(exhibits: Exhibits, name: str, rule: str) -> Exhibit:
    """Return a figure as the page shows it, with its picture inside the page."""
    picture = (exhibits.results.output / "figures" / f"{name}.png").read_bytes()
    width = int.from_bytes(picture[16:20]) * 0.6  # a PNG's header has its width there
    image = Markup('<img alt="{}" width="{:.0f}" src="data:image/png;base64,{}">')
    return Exhibit(
        name,
        paper_number(name),
        Markup(html_text(exhibits.caption(name))),
        image.format(name, width, base64.b64encode(picture).decode()),
        [],
        rule,
        exhibits.sources(name),
        [f"figures/{name}.{suffix}" for suffix in ("pdf", "png")],
    )
