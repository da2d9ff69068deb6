"""Small workbooks in each format, as bytes."""

import io
import zipfile
from datetime import date

import openpyxl
import xlwt


def xlsx(**sheets):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(data)
    return data.getvalue()


def ods(rows):
    """The least of the format. A cell is a number, text, or XML."""

    def cell(value):
        if isinstance(value, int):
            return f'<table:table-cell office:value-type="float" office:value="{value}"/>'
        text = f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
        return value if value.startswith("<") else text

    spaces = " ".join(
        f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "calcext")
    )
    body = "".join(f"<table:table-row>{''.join(map(cell, row))}</table:table-row>" for row in rows)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("META-INF/manifest.xml", "<manifest/>")
        file.writestr(
            "content.xml",
            f"<office:document-content {spaces}><table:table "
            f'table:name="a">{body}</table:table></office:document-content>',
        )
    return data.getvalue()


def xls(rows, hidden=None, error=None):
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("a")
    for r, row in enumerate(rows):
        for c, value in enumerate(row):
            if (r, c) == error:
                sheet.row(r).set_cell_error(c, "#REF!")
            else:
                sheet.write(
                    r,
                    c,
                    value,
                    xlwt.easyxf(
                        num_format_str="yyyy-mm-dd" if isinstance(value, date) else "General"
                    ),
                )
        sheet.row(r).hidden = r == hidden
    book.save(data)
    return data.getvalue()


def changed(rows, change):
    book, data = openpyxl.load_workbook(io.BytesIO(xlsx(a=rows))), io.BytesIO()
    change(book.active)
    book.save(data)
    return data.getvalue()
