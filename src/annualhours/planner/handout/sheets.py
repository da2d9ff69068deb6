"""This holds what all of our workbooks share. Text is always written as text, never as a formula."""

import io
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

import xlsxwriter
from xlsxwriter.worksheet import Worksheet

from annualhours.reading.hours.plan_file import ABOUT_SHEET
from annualhours.text.phrases import plain

HOURS = "#,##0.00"
A4 = 9
HEADING = {"bold": True, "bottom": 1, "bg_color": "#E8F3FA"}
FORMATS: dict[str, dict[str, Any]] = {
    "heading": HEADING,
    "right": HEADING | {"align": "right", "shrink": True},
    "date": {"num_format": "d mmm", "font_color": "#57606A", "shrink": True},
    "day": {"num_format": "yyyy-mm-dd_W"},
    "hint": {"font_color": "#57606A"},
    "hours": {"num_format": HOURS},
    "total": {"num_format": HOURS, "bold": True},
    "leave": {"num_format": HOURS, "bg_color": "#E4E4E4"},
    "proposed": {"num_format": HOURS, "bg_color": "#CDEBD9"},
    "text": {"text_wrap": True, "valign": "top"},
    "worked": {"num_format": HOURS, "italic": True, "font_color": "#57606A"},
}


class Book:
    """This is a workbook that is being written in memory."""

    def __init__(self) -> None:
        self.buffer = io.BytesIO()
        as_text = {"strings_to_formulas": False, "strings_to_urls": False}
        self.book = xlsxwriter.Workbook(self.buffer, {"in_memory": True, **as_text})
        self.book.set_properties({"created": datetime(2000, 1, 1)})  # the same plan, the same bytes
        self.formats = {name: self.book.add_format(look) for name, look in FORMATS.items()}

    def sheet(self, name: str) -> Worksheet:
        """Add an empty sheet that prints on A4, and return it."""
        sheet = self.book.add_worksheet(name)
        # XlsxWriter takes {=...} for a formula even with strings_to_formulas off.
        sheet.add_write_handler(str, lambda target, *place: target.write_string(*place))
        sheet.set_paper(A4)
        sheet.set_margins(0.4, 0.4, 0.6, 0.5)
        sheet.set_header("&L&A&RPage &P of &N")
        sheet.fit_to_pages(1, 0)
        return sheet

    def listing(
        self, name: str, headings: Sequence[str], rows: Iterable[Sequence[Any]]
    ) -> Worksheet:
        """Add a sheet with a plain table under one row of headings. None and NaN are left blank."""
        sheet = self.sheet(name)
        for column, heading in enumerate(headings):
            is_text = heading in ("worker", "name", "task")
            sheet.write(0, column, heading, self.formats["heading" if is_text else "right"])
            sheet.set_column(column, column, 26 if is_text else max(len(heading) + 2, 12))
        sheet.freeze_panes(1, 1)
        sheet.repeat_rows(0)
        for row, values in enumerate(rows, 1):
            for column, value in enumerate(values):
                look = (
                    "hours"
                    if isinstance(value, float)
                    else "day"
                    if isinstance(value, date)
                    else ""
                )
                if value is not None and value == value:
                    sheet.write(row, column, value, self.formats.get(look))
        return sheet

    def about(self, facts: Mapping[str, Any], notes: Iterable[str]) -> None:
        """Add the last sheet, with facts in two columns and notes beneath them."""
        sheet = self.sheet(ABOUT_SHEET)
        sheet.set_column(0, 0, 24)
        sheet.set_column(1, 1, 70)
        rows = [[key, plain(value)] for key, value in facts.items() if value is not None]
        for row, cells in enumerate(rows):
            sheet.write_row(row, 0, cells)
        for row, note in enumerate(notes, len(rows) + 1):
            sheet.merge_range(row, 0, row, 1, "", self.formats["text"])
            sheet.write_string(row, 0, note, self.formats["text"])
            sheet.set_row(row, 15 * (len(note) // 95 + 1))

    def closed(self) -> bytes:
        """Finish the workbook, and return its bytes."""
        self.book.close()
        return self.buffer.getvalue()
