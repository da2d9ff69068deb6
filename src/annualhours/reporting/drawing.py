"""This module draws each figure by its name in the catalogue, and writes it as PDF and PNG."""

import io
import zlib
from collections.abc import Callable, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path

import matplotlib
import pypdfium2
from matplotlib.figure import Figure

from annualhours.reporting.catalogue import OVER_YEARS
from annualhours.reporting.figures import experiments, fonts, inputs, operators, scenarios, times
from annualhours.reporting.figures.style import STYLE, give_looks
from annualhours.reporting.results import Results
from annualhours.reporting.views import view
from annualhours.results.store import write_bytes
from annualhours.text.slugs import DESIGN, SWEEP, key_slug

DRAW: dict[str, Callable[[Results], Figure]] = {
    "figure-01-objective-membership": inputs.objective_membership,
    "figure-02-year-max-membership": partial(inputs.annual_membership, bound="year_max"),
    "figure-03-year-min-membership": partial(inputs.annual_membership, bound="year_min"),
    "figure-04-demand-membership": inputs.demand_membership,
    "figure-05-demand": inputs.demand,
    "figure-06-mrcs": partial(operators.by_gamma, measure="mrcs"),
    "figure-07-srcs": partial(operators.by_gamma, measure="srcs"),
    "figure-08-objective-satisfaction": partial(operators.by_gamma, measure="mu_objective"),
    "figure-09-fp": partial(operators.by_gamma, measure="fp"),
    "figure-10-time": times.solve_times,
    "shortage-against-forecast": partial(operators.bars, measure="mrcs"),
    "comparisons": experiments.against_crisp,
    "headcount": scenarios.headcount,
    "replan": scenarios.replan,
}
DOTS_PER_INCH = 200


def draw(name: str, results: Results) -> Figure:
    """Return the figure of this name."""
    for key in results.swept_keys:
        if name == SWEEP + key_slug(key):
            return scenarios.sweep(results, key)
        if name == DESIGN + key_slug(key):
            return experiments.design(results, key)
    if name in OVER_YEARS and results.years > 1:
        return experiments.over_years(results, OVER_YEARS[name])
    return (DRAW.get(name) or view(name.replace("-", "_")).figure)(results)


def write_figure(output: Path, labels: Mapping[str, str], png: Path, pdf: Path) -> None:
    """Draw the figure that the two files are named after, and write them."""
    results = Results(output, labels)
    give_looks(list(results.frame("inputs/model_sizes").operator.unique()))
    drawn = io.BytesIO()
    with matplotlib.rc_context(STYLE | {"font.family": fonts.families()}):
        draw(pdf.stem, results).savefig(drawn, format="pdf", metadata={"CreationDate": None})
    write_bytes(png, as_png(drawn.getvalue()))
    write_bytes(pdf, drawn.getvalue())


def as_png(pdf: bytes) -> bytes:
    """Return a picture of the PDF, which is several times faster than having matplotlib draw it again."""
    png = io.BytesIO()
    with closing(pypdfium2.PdfDocument(pdf)) as document:
        picture = document[0].render(scale=DOTS_PER_INCH / 72, rev_byteorder=True).to_pil()
        resolution = DOTS_PER_INCH, DOTS_PER_INCH
        picture.save(png, "png", compress_level=1, compress_type=zlib.Z_RLE, dpi=resolution)
    return png.getvalue()
