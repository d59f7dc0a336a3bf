import csv
import math

import numpy as np
import openpyxl
import pytest

from tieline.engine.core.errors import Cancelled, InputError
from tieline.engine.files import spreadsheets
from tieline.engine.files.spreadsheets import save_table

HEADER = ["bus", "loss_kw", "count"]
ROWS = [["=1+1", 0.1 + 0.2, np.int64(3)], ["007", math.nan, True], ["-5", np.float64(-2.5), None]]


def test_csv_keeps_every_digit_and_disarms_formulas(tmp_path):
    save_table(tmp_path / "a.CSV", {"Rounds": (HEADER, iter(ROWS))})
    with (tmp_path / "a.CSV").open(newline="") as file:
        assert list(csv.reader(file)) == [
            HEADER,
            ["'=1+1", "0.30000000000000004", "3"],
            ["007", "", "1"],
            ["-5", "-2.5", ""],
        ]


def test_csv_with_a_degree_sign_is_marked_for_excel(tmp_path):
    save_table(tmp_path / "a.csv", {"Rounds": (["°C"], [[1]])})
    assert (tmp_path / "a.csv").read_bytes() == "°C\r\n1\r\n".encode("utf-8-sig")


def test_xlsx_keeps_text_as_text_and_numbers_as_numbers(tmp_path):
    save_table(tmp_path / "a.xlsx", {"Rounds": (HEADER, ROWS), "a/b": (["=x"], [["bell\a"]])})
    first, second = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert list(first.values)[1:] == [
        ("=1+1", pytest.approx(0.3), 3),
        ("007", None, 1),
        ("-5", -2.5, None),
    ]
    assert (first["A2"].data_type, second["A1"].data_type) == ("s", "s")
    assert (second.title, second["A2"].value) == ("a b", "bell\ufffd")


@pytest.mark.parametrize(("count", "lengths"), [(0, [1]), (4, [3, 3]), (5, [3, 3, 2])])
def test_rows_past_the_limit_go_on_in_another_sheet(tmp_path, monkeypatch, count, lengths):
    monkeypatch.setattr(spreadsheets, "MAX_SHEET_ROWS", 2)
    save_table(tmp_path / "a.xlsx", {"Rounds": (["n"], ([n] for n in range(count)))})
    sheets = [list(sheet.values) for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx")]
    assert [len(sheet) for sheet in sheets] == lengths
    assert [n for sheet in sheets for (n,) in sheet[1:]] == list(range(count))


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx"])
def test_a_cancelled_table_leaves_the_old_file(tmp_path, name):
    def rows():
        yield from ([1], [2])
        raise Cancelled

    (tmp_path / name).write_text("old")
    with pytest.raises(Cancelled):
        save_table(tmp_path / name, {"Rounds": (["n"], rows())})
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize(
    ("name", "cell", "message"),
    [
        ("a.ods", 1, "must end in"),
        ("no/a.csv", 1, "cannot be written"),
        ("a.xlsx", "x" * 40_000, "as CSV"),
    ],
    ids=["suffix", "folder", "long cell"],
)
def test_what_cannot_be_saved_is_refused(tmp_path, name, cell, message):
    with pytest.raises(InputError, match=message):
        save_table(tmp_path / name, {"Rounds": (["n"], [[cell]])})
    assert not list(tmp_path.iterdir())
