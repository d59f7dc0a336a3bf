"""Whatever a file holds, the reader gives finite loads or one message."""

import io
import random
from pathlib import Path

import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import ColumnChoice, TableChoices
from tieline.engine.files.tables.number_table import read_table
from tieline.engine.files.tables.numbers import parse_number
from tieline.engine.files.tables.times.dates import looks_like_time
from tieline.engine.files.tables.units import split_heading, unit_in_format, unit_in_titles
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.profiles.load_profile import read_profile
from tieline.engine.grid.profiles.preview import profile_previewer
from tieline.engine.problems.demand_response.fleet import draw_fleet
from tieline.engine.problems.demand_response.signal_file import read_signal

pytestmark = pytest.mark.filterwarnings("error")
NETWORK, FLEET = load_network("33b1f"), draw_fleet(0, 15)
SEEDS = [path.read_text("utf-8") for path in sorted(Path(__file__).with_name("cases").iterdir())]
CELLS = (
    "", "", "0", "1", "2", "-1", "24", "99", "0.5", "1,5", "1.234", "1e14", "1e400", "1e-320",
    "nan",
    "٣", "²", '"', "-", "Total", "time", "date", "hour", "period", "Year", "Month", "day", "min",
    "bus", "id", "unit", "kW", "MW", "kWh", "kvar", "%", "2 (kvar)", "3 (pu)", "Q", "5 MW", "Jan",
    "00:00", "24:00", "9999:59", "00:15+02:00", "2024-02-30", "9999-12-31 24:00", "0001-01-01",
    "1/2/24", "2024-03-14 10:00Z", "45000", "1704239100", "period (0 min)", "load_0", "temperature",
)  # fmt: skip
CHOICES = (
    *[TableChoices()] * 4,
    *(TableChoices(unit=unit) for unit in ("pu", "kWh", "kvar")),
    *(TableChoices(headings=kind) for kind in ("bus", "load", "time")),
    TableChoices(peak_kw=4000),
    TableChoices(column="B", peak_kw=4000),
    TableChoices(columns=(ColumnChoice("time", "total"),)),
    TableChoices(columns=(ColumnChoice("24", "time", unit="h"),)),
)
FORMATS = ('0 "MW"', '0.0,,"kW"', "0%", "h:mm", "yyyy", '"', "[$", "0,,,,,\\W", "@")


def damaged(draw):
    """One of the sample files, with a few cells, rows or columns changed."""
    rows = [line.split(",") for line in draw.choice(SEEDS).splitlines()[: draw.choice((3, 7, 60))]]
    for _ in range(draw.randint(1, 4)):
        row, cell = draw.choice(rows[:4] if draw.random() < 0.6 else rows), draw.choice(CELLS)
        at = draw.randrange(len(row))
        match draw.randrange(8):
            case 0:
                rows.insert(draw.randrange(len(rows) + 1), list(row))
            case 1:
                rows = [[*each[:at], cell, *each[at:]] for each in rows]
                rows[0][min(at, len(rows[0]) - 1)] = draw.choice(CELLS)
            case 2:
                rows = [list(column) for column in zip(*rows, strict=False)]
            case 3:
                rows = [rows[0], *([*each[:at], cell, *each[at + 1 :]] for each in rows[1:])]
            case 4:
                rows = [each for each in rows if each is not row] or rows
            case _:
                row[at] = cell
    return rows


def as_workbook(rows, draw):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append([float(c) if c.isascii() and c.isdigit() else c for c in row])
    for cell in book.active[draw.choice("ABC")]:
        cell.number_format = draw.choice(FORMATS[:2] if draw.random() < 0.5 else FORMATS)
    book.save(saved)
    return saved.getvalue()


def check(seed):
    draw = random.Random(seed)
    rows, separator, choices = damaged(draw), draw.choice(",,,;\t"), draw.choice(CHOICES)
    text = "\n".join(map(separator.join, rows))
    document = Document("f.csv", as_workbook(rows, draw) if seed % 20 == 0 else text.encode())
    preview = profile_previewer(document, NETWORK).preview(choices)
    for read in (
        lambda: read_signal(document, FLEET, choices).setpoint_kw,
        lambda: read_profile(document, NETWORK, choices).total_kw,
    ):
        try:
            series = read()
        except InputError as error:
            series = None
            assert str(error).startswith("f.csv: ") and "\n" not in str(error), text
        else:
            assert len(series) and np.isfinite(series).all(), text
    assert np.array_equal(series, preview.outcome and preview.outcome.curve_kw), text


def test_a_damaged_table_is_read_or_refused_and_its_preview_agrees():
    for seed in range(200):
        check(seed)


@given(st.text("0123456789.,:-+/ eETZamp%()[]'\"\\kMWh年月日²٣", max_size=24) | st.text(max_size=8))
def test_no_cell_upsets_the_readers_of_numbers_dates_and_units(text):
    number = parse_number(text)
    assert number is None or not np.isnan(number.value)
    assert looks_like_time(text) in (True, False)
    for unit in (split_heading(text)[1], unit_in_titles([text]), unit_in_format(text)):
        assert unit != ""


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", "."), (";", "")])
def test_a_long_table_reads_alike_by_blocks_and_by_rows(separator, mark):
    draw = np.random.default_rng(0)
    values = draw.integers(-5000, 5000, (9000, 3)) / (100 if mark else 1)
    values[draw.random(values.shape) < 0.01] = np.nan
    cells = [["" if np.isnan(v) else f"{v:g}".replace(".", mark) for v in row] for row in values]
    cells[4000][1], values[4000, 1] = "(7)", -7
    lines = [[str(n), *row, f"note {n % 3}.5"] for n, row in enumerate(cells)]
    lines.insert(8000, [])
    text = "\n".join(map(separator.join, [["t (s)", "a", "b", "c", "note"], *lines, ["Total"]]))
    table = read_table(Document("f.csv", text.encode()))
    assert np.array_equal([c.values for c in table.columns[:3]], values.T, equal_nan=True)
    assert table.columns[3].texts == [f"note {n % 3}.5" for n in range(9000)]
    assert table.rows.tolist() == [*range(2, 8002), *range(8003, 9003)]


@pytest.mark.parametrize("around", ["{}", "load\n{}", "Title\nload\n{}Source: a meter"])
def test_one_row_over_the_limit_is_refused(around):
    text = around.format("0.5\n" * (MAX_ROUNDS + 1))
    with pytest.raises(InputError, match="over the limit of 1,000,000 rows"):
        read_profile(Document("f.csv", text.encode()), NETWORK)
