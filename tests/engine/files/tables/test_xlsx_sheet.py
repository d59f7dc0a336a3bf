import io
import re
import zipfile
from datetime import datetime, time

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables import xlsx_sheet
from tieline.engine.files.tables.number_table import read_table

SHEET = "xl/worksheets/sheet1.xml"
ROWS = [["time", 17, "<b>&é"], [datetime(2024, 1, 2, 6), 1.234, 5], [datetime(2024, 1, 2, 7), 2, 6]]


def workbook(rows, change=lambda book: None):
    book = openpyxl.Workbook()
    for row in rows:
        book.active.append(row)
    change(book)
    saved = io.BytesIO()
    book.save(saved)
    return saved.getvalue()


def with_sheet_xml(data, edit):
    saved = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(saved, "w") as new:
        for name in old.namelist():
            new.writestr(name, edit(old.read(name).decode()) if name == SHEET else old.read(name))
    return saved.getvalue()


def read(data):
    return read_table(Document("t.xlsx", data))


def assert_is_the_table(table):
    assert {c.name: c.values.tolist() for c in table.columns} == {"17": [1.234, 2], "<b>&é": [5, 6]}
    assert (table.timeline.step_s, table.timeline.start_hour) == (3600, 6)


@given(
    st.lists(st.lists(st.none() | st.floats(-1e9, 1e9) | st.text("a<&é 1", min_size=1), max_size=4))
)
def test_the_cells_are_those_that_openpyxl_reads(rows):
    data = workbook(rows)
    expected = {
        (cell.row, cell.column - 1): cell.value
        for row in openpyxl.load_workbook(io.BytesIO(data)).active
        for cell in row
        if cell.value is not None and str(cell.value).strip()
    }
    found = xlsx_sheet.xlsx_sheets(data)["Sheet"]
    cells = {
        (row, c): cell for row, cells in found for c, cell in enumerate(cells) if str(cell).strip()
    }
    assert cells == expected


@pytest.mark.parametrize(
    "edit",
    [
        lambda xml: xml,
        lambda xml: re.sub(r' r="\w+"', "", xml),
        lambda xml: re.sub(r'<c (r="\w+") (t="\w+")', r"<c \2 \1", xml),
        lambda xml: re.sub(r"<(/?)(?=\w)", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
        lambda xml: xml.replace("><", ">\n  <"),
        lambda xml: xml.replace("<v>2</v>", "<f>1+1</f><v>2</v>"),
        lambda xml: xml.replace("</row>", '<c r="XFD1" s="0"/></row>'),
    ],
)
def test_each_programs_way_of_writing_a_sheet_reads_alike(edit):
    assert_is_the_table(read(with_sheet_xml(workbook(ROWS), edit)))


@pytest.mark.parametrize(
    "change",
    [
        lambda book: book.active.move_range("A1:C3", rows=3, cols=2),
        lambda book: book.create_sheet("Empty", 0),
        lambda book: book.create_sheet("About", 0).append(["Readings of feeder 7"]),
        lambda book: setattr(book, "epoch", openpyxl.utils.datetime.MAC_EPOCH),
        lambda book: setattr(book, "iso_dates", True),
        lambda book: book.active.cell(3, 3, "6,0"),
        lambda book: (book.active.cell(2, 1, time(6)), book.active.cell(3, 1, time(7))),
    ],
)
def test_a_workbook_reads_the_same_however_it_is_laid_out(change):
    assert_is_the_table(read(workbook(ROWS, change)))


def test_a_row_laid_out_as_the_last_keeps_its_own_styles_and_columns():
    def one_percent(book):
        book.active["B4"].number_format = "0%"

    data = workbook([[1, 2], [3, 4], [5, 6], [7, 8], [None, 9, 10]], one_percent)
    found = [cells for _, cells in xlsx_sheet.xlsx_sheets(data)["Sheet"]]
    assert found == [[1, 2], [3, 4], [5, 6], [7, "800.000000000000%"], ["", 9, 10]]


def test_a_cell_shown_as_a_percentage_is_one():
    def as_percent(book):
        book.active["A2"].number_format = "0.0%"

    (column,) = read(workbook([["load (%)"], [0.85]], as_percent)).columns
    assert (column.unit, column.values.tolist()) == ("%", [85])


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (workbook([["a"], [1], ["=A2*2"]]), "row 3, column A is a formula with no saved value"),
        (workbook(ROWS)[:900], "damaged"),
        (with_sheet_xml(workbook(ROWS), lambda xml: xml[: xml.rindex("<row")]), "damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "old xls workbook, or has a password"),
    ],
    ids=["formula", "cut file", "cut sheet", "xls"],
)
def test_a_workbook_that_cannot_be_read_says_why(data, message):
    with pytest.raises(InputError, match=message):
        read(data)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(xlsx_sheet, "MAX_UNPACKED_BYTES", 5000)
    with pytest.raises(InputError, match="unpacks to over the limit"):
        read(workbook(ROWS))


@given(
    st.integers(0, 1000),
    st.integers(0, 12),
    st.sampled_from(["", "<", '"', "9" * 30, "</c>", "nan"]),
)
def test_a_damaged_sheet_is_read_or_refused_and_never_raises_anything_else(start, length, patch):
    data = with_sheet_xml(workbook(ROWS), lambda xml: xml[:start] + patch + xml[start + length :])
    try:
        assert read(data).columns
    except InputError as error:
        assert str(error).endswith(".")
