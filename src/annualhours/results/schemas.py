"""The columns of the Parquet files. docs/results.md describes them; each analysis has its own."""

from collections.abc import Mapping

import pyarrow as pa

from annualhours.core.arrays import Floats
from annualhours.core.memberships import GROUPS

LEAVE_TABLE, PLACEMENT_TABLE = "leave", "placement"  # the weeks placed, and how good they are
LONG_WEEKS_TABLE = "long_weeks"
FORMAT_VERSION = 1
VERSION_KEY = b"annualhours.format_version"
CELL_METADATA, LEAVE_METADATA = b"annualhours.cell", b"annualhours.leave"
TEMPORARY_METADATA, RECORD_METADATA = b"annualhours.temporary", b"annualhours.record"
SPLIT_METADATA = b"annualhours.split"


def columns(kind: pa.DataType, *names: str) -> list[pa.Field]:
    return [pa.field(name, kind) for name in names]


def text(*names: str) -> list[pa.Field]:
    return columns(pa.string(), *names)


def whole(*names: str) -> list[pa.Field]:
    return columns(pa.int64(), *names)


def real(*names: str) -> list[pa.Field]:
    return columns(pa.float64(), *names)


def schema(*parts: list[pa.Field]) -> pa.Schema:
    fields = [field for part in parts for field in part]
    return pa.schema(fields, {VERSION_KEY: str(FORMAT_VERSION)})


SCENARIO = text("demand", "staff") + whole("size")
CELL = SCENARIO + text("operator") + real("gamma")
MEASURES = real("fp", "mrcs", "srcs", "z", *(f"mu_{group}" for group in GROUPS))
MEASURES += real("true_mrcs", "true_srcs", "hours_short", "hours_planned")

SUMMARY = schema(
    CELL,
    text("status", "solver", "message"),
    real("objective"),
    MEASURES,
    text("path"),
    real("cost", "temporary_hours", "hours_short_by_day", "gap", "hours_short_gap"),
    columns(pa.bool_(), "stopped"),
)
DETAILS = schema(
    list(SUMMARY),
    real("objective_tolerance", "overtime_hours", "hours_above_year_max", "hours_below_year_min"),
    real("hours_short_bound", "hours_handed_out"),
    real("fewest_free_weekends", "weekends", "hours_short_for_weekends"),
    text("days_message"),
)
# With `plans: false`. `stopped_at` is the time limit, if that cut the cell short.
BATCH = schema(list(DETAILS), text("key", "code", "measures"), real("seconds", "stopped_at"))
PLAN = schema(text("worker"), whole("count", "week"), text("task"), real("hours"))
SUPPLIES = ("temporary", "supplied")  # the columns for hours that are not the staff's
Supplies = Mapping[str, Floats]
COVERAGE = schema(
    text("task"), whole("week"), real("demand", "covered", "short", "spare", *SUPPLIES)
)
VARIABLES = schema(
    text("extension", "variable", "worker", "task"), whole("week", "index"), real("value")
)
LEAVE = schema(SCENARIO, text("worker"), whole("week"), real("share"))
LONG_WEEKS = schema(SCENARIO, text("worker"), whole("week"), real("at_most"))
DAYS = schema(text("worker"), columns(pa.date32(), "date"), text("task"), real("hours"))
DAYS_COVER = schema(text("task"), columns(pa.date32(), "date"), real("demand", "short", "spare"))
PLACEMENT = schema(
    SCENARIO,
    text("status", "message"),
    real("z", "bound", "hours_short", "z_if_moved", "short_if_moved", "short_if_wished"),
)

CHANGES = schema(CELL, text("worker"), whole("count", "week"), real("previous", "hours", "change"))
HISTORY = schema(SCENARIO, text("worker"), whole("week"), text("limit", "message"))
MODEL_SIZES = schema(
    SCENARIO,
    text("operator"),
    whole("constraints", "variables", "pooled_constraints", "pooled_variables"),
)

SCENARIOS = schema(
    SCENARIO,
    columns(pa.date32(), "start"),
    whole("first_week", "weeks"),
    real("aspiration", "year_max_tolerance", "year_min_tolerance", "demand_tolerance"),
    columns(
        pa.bool_(),
        "demand_tolerance_is_share",
        "equal_shortage",
        "reconstructed",
        "as_written",
        "scale_demand",
        "iso_weeks",
    ),
)
DEMAND = schema(SCENARIO, text("task"), whole("week"), real("hours"))
WORKERS = schema(
    text("staff"),
    whole("size"),
    text("worker"),
    whole("count"),
    real("year_min", "year_max", "opening", "reference"),
    columns(
        pa.list_(pa.float64()),
        "availability",
        "booked",
        "worked",
        "week_max",
        "to_work",
        "wishes",
        "threshold",
    ),
    text("name"),
)
