"""Large tables are read quickly and only once, within limits of size."""

import sys

import pandas as pd
import pytest
from exports import demand_of, refusal
from spreadsheets import changed, ods, xls, xlsx
from studies import ROOT, call, write_study

from annualhours import load_study
from annualhours.reading import reader as reading
from annualhours.reading.tables import formats, grid, text

WIDE = [[f"c{n}" for n in range(40)], *([1] * 40 for _ in range(30))]


@pytest.mark.parametrize(
    "content",
    [
        "\n".join(",".join(map(str, row)) for row in WIDE),
        pd.DataFrame(WIDE[1:], columns=WIDE[0]).to_parquet(),
        xlsx(a=WIDE),
        xls(WIDE),
        ods(WIDE),
        changed([["worker"]], lambda sheet: sheet.cell(1_000_000, 16_000, "far")),
        ods(
            [
                [
                    '<table:table-cell table:number-columns-repeated="9999" '
                    'office:value-type="float" office:value="1"/>'
                ]
            ]
        ),
    ],
    ids=["csv", "parquet", "xlsx", "xls", "ods", "one far cell", "repeated cells"],
)
def test_too_many_cells_are_refused_in_every_format(study, monkeypatch, content):
    monkeypatch.setattr(grid, "MOST_CELLS", 1000)
    monkeypatch.setattr(text, "MOST_CELLS", 1000)
    assert "file: is over the limit of 1,000 cells" in refusal(study, "staff", content)


def test_a_file_of_too_many_bytes_gets_one_plain_message(study, monkeypatch):
    monkeypatch.setattr(formats, "MOST_BYTES", 10**6)
    assert refusal(study, "staff", "x" * (10**6 + 1)) == "file: is over the limit of 1 MB."


def test_after_a_run_has_kept_them_only_changed_or_damaged_tables_are_parsed_again(
    tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    path, parsed, honest = (
        write_study(
            tmp_path,
            {"low.csv": "week,ward,clinic,note\n" + "".join(f"{n},1,2,x\n" for n in range(1, 7))},
        ),
        [],
        reading.read_grids,
    )
    first = load_study(path)
    assert not first.output.exists()
    first.reader.keep(first.output)
    monkeypatch.setattr(
        reading,
        "read_grids",
        lambda data, source, findings: parsed.append(source.file) or honest(data, source, findings),
    )
    again = load_study(path)
    assert (parsed, again.notes, demand_of(again)) == ([], first.notes, [1] * 6)
    (tmp_path / "low.csv").write_text((tmp_path / "high.csv").read_text())
    assert demand_of(load_study(path))[0] == 60 and parsed == ["low.csv"]
    for file in first.output.glob(".state/tables/*"):
        file.write_bytes(file.read_bytes()[:-9])
    assert load_study(path).scenario().size == 3 and len(parsed) == 4


def log_of(form):
    """Return 3,024 calls of 0.1 h, one every ten minutes of the three weeks."""
    times = pd.date_range("2027-01-04", periods=3 * 7 * 144, freq="10min")
    return "Opened,ward\n" + "".join(f"{time},0.1\n" for time in times.strftime(form))


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%Y-%m-%dT%H:%M", "%d/%m/%Y %H:%M:%S"])
def test_a_long_log_has_its_days_and_times_whether_or_not_arrow_parses_them(study, form):
    found = study("demand", log_of(form))  # a repeated or missing time would be refused
    assert found.demands["low"].weekdays.ravel() == pytest.approx([14.4] * 21)


def test_an_impossible_time_in_a_long_log_is_named(study):
    content = log_of("%Y-%m-%d %H:%M:%S").replace("2027-01-05 00:10:00", "2027-01-35 00:10:00")
    assert 'row 147, column "Opened": "2027-01-35" is not' in refusal(study, "demand", content)


def test_check_starts_without_loading_the_solvers():
    program = (
        "import sys, annualhours.commands.check; print({'scipy', 'highspy'} & set(sys.modules))"
    )
    assert call([sys.executable, "-c", program], ROOT).strip() == "set()"
