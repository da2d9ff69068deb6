"""Tables and text in LaTeX, labels, and which differences are worth a sentence."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from typeset import manuscript, needs_latex, typeset

from annualhours.reporting import words
from annualhours.reporting.differences import Difference
from annualhours.reporting.findings import changes_in_words
from annualhours.reporting.labels import StudyLabels
from annualhours.reporting.typesetting.latex import as_latex
from annualhours.reporting.typesetting.latex_text import latex_text
from annualhours.reporting.typesetting.table import PrintedTable, symbol
from annualhours.reporting.typesetting.text_formats import as_html, as_markdown


@needs_latex
def test_any_text_and_a_table_of_any_size_compile_within_the_margins(tmp_path):
    (tmp_path / "numbers.tex").write_text("")
    letters = "".join(map(chr, [*range(1, 0x250), *range(0x370, 0x400), 0x416, 0x4E2D, 0x1F600]))
    spaced = r"\raggedright " + latex_text(" ".join(letters))
    headings = [("[a",), *((f"Group {n // 20}", f"a long heading, number {n}") for n in range(45))]
    rows = [["[" + "a long name " * 5, *[f"{n}000.25†"] * 45] for n in range(130)]
    table = PrintedTable("Wide and long.", headings, 1, [rows], ["A note."], pd.DataFrame())
    text = typeset(tmp_path, manuscript(tmp_path, spaced + "\n\n" + as_latex(table, "big")))
    assert all(letter in text for letter in ("ß", "é", "ő", "λ", "[U+4E2D]"))
    assert text.count("129000.25") == 45 and "Table 1, continued" in text


def test_an_underscore_is_a_subscript_only_in_a_symbol():
    row = [f"a_b <i> {symbol('μ_Z')}", "1"]
    table = PrintedTable("", [("",), ("",)], 1, [[row]], [], pd.DataFrame())
    assert r"a\_b \textless{}i\textgreater{} $\mu_{Z}$" in as_latex(table, "t")
    assert all("a_b &lt;i&gt; μ<sub>Z</sub>" in write(table) for write in (as_markdown, as_html))


@pytest.mark.parametrize(
    ("name", "label"),
    [
        ("extensions.ramp.step", "Ramp: step"),
        ("ramp.longest_week", "Ramp: longest week"),
        ("rolling_limits[2].average", "Rolling limits 2: average"),
        ("contract.year_max", "Annual maximum (h)"),
        ("hours_short", "Uncovered"),
    ],
)
def test_a_code_name_has_a_readable_default_unless_it_is_labelled(name, label):
    assert StudyLabels({"hours_short": "Uncovered"}).column(name) == label


def test_no_sentence_compares_plans_by_a_fraction_of_an_hour():
    first = pd.Series({"hours_handed_out": 22869, "hours_short": 4146.72, "temporary_hours": 0})
    sentence = "B takes about the same hours as A, and covers about the same demand."
    assert words.against("B", first - [0.28, 0.28, 0], "A", first) == sentence
    assert words.against("B", first - [-30, 7, 0], "A", first) == (
        "B takes 30 h more than A, and covers 7 h more demand."
    )


def test_what_extensions_supply_is_told_only_where_it_is_not_nothing():
    supply = np.array([[-10, 10, 0], [0, 0, 0]])
    assert words.supplied(["ward", "clinic"], np.arange(1, 4), supply) == [
        "Extensions add 10 h to the cover of ward, in week 2.",
        "Extensions take 10 h from the cover of ward, in week 1.",
    ]


def test_a_finding_names_only_the_differences_that_matter():
    results = SimpleNamespace(labels=StudyLabels(), years=1)
    slight = Difference(before=5304, after=5299, low=-7.7, high=-0.3, pairs=3, stopped=False)
    lower = Difference(before=0.25, after=0.15, low=-0.15, high=-0.05, pairs=3, stopped=False)
    assert changes_in_words(results, {"hours_short": slight, "z": lower}) == (
        "lowers Z by 0.1000 (range 0.0500 to 0.1500), but makes no difference that matters to hours short"
    )
    assert changes_in_words(results, {"hours_short": slight._replace(low=-90, high=80)}) == (
        "makes no clear difference to hours short (range −90.0 to +80.0 h)"
    )
