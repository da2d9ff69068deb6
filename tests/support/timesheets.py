"""Tests read one timesheet with these, and get its hours and warnings."""

from years import by_week, year

from annualhours import statement

STAFF = "worker\nAnn Ash\nBo de Birch\n"


def read(folder, text, staff=STAFF, calendar=None, **keys):
    name = "sheet.xlsx" if isinstance(text, bytes) and text.startswith(b"PK") else "sheet.csv"
    (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    calendar = {"start": "2027-01-11", "weeks": 8, "working_days": ["mon", "tue", "wed"]} | (
        calendar or {}
    )
    own = year(
        folder,
        by_week(*[70] * 8),
        staff,
        {"worked": {"file": name} | keys},
        calendar=calendar | {"week_numbers": "calendar"},
        contract={"week_min": 0, "week_max": 36, "year_min": 0, "year_max": 320},
    )
    return statement(own).worked.tolist(), own.context.warnings


def shifts(*pairs):
    return "worker,date,from,to\n" + "".join(f"Ann Ash,2027-01-13,{pair}\n" for pair in pairs)


def of_ann(folder, text, **keys):
    (hours,), warnings = read(folder, text, "worker\nAnn Ash\n", **keys)
    return hours, " ".join(warnings)
