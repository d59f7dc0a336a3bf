"""One cell of a good file is retyped at random. The reader refuses it in a line that names the
file, or reads that cell as written and every other as before."""

import io
from contextlib import suppress
from functools import cache

import numpy as np
import pytest
from hypothesis import assume, example, given, settings
from hypothesis import strategies as st
from openpyxl import load_workbook

from tests.engine.grid.formats.network_samples import MATPOWER, REDS
from tests.engine.grid.pandapower_nets import as_workbook, ring
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.problems.demand_response.fleet import draw_fleet
from tieline.engine.problems.demand_response.signal_file import read_signal

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

FLEET = draw_fleet(0, 15)
DEBRIS = [*"0123456789.,-+eE _x%'", "NaN", "1e308", "−", "٣"]
TYPED = st.lists(st.sampled_from(DEBRIS), min_size=1, max_size=5).map("".join)
TABLE_PIECES = (
    *("time", "t (s)", "signal", "RegD", "kW", "(MW)", "%", "pu", "Total", "nan", "", '"'),
    *("0", "4", "8", "-1", "0.5", "30", "1e308", "1e-320", "1e400", "00:00:04", "2024-01-02"),
    *",,,;\t\n\n\n\n\n",
)


def read_or_none(read, name, data):
    try:
        return read(Document(name, data))
    except InputError as error:
        assert str(error).startswith(name) and "\n" not in str(error)
        return None


def signal_of(text):
    return read_or_none(lambda file: read_signal(file, FLEET), "signal.csv", text.encode())


def assert_read_as_written(typed, value):
    """Where Python takes the text for a number, it is that number."""
    with suppress(ValueError):
        assert not np.isfinite(float(typed)) or value == pytest.approx(float(typed))


@settings(max_examples=150)
@pytest.mark.parametrize(("name", "text"), [("a.m", MATPOWER), ("a.pos", REDS)], ids=["m", "pos"])
@given(typed=TYPED)
@example(typed="4 5")
@example(typed=" ")
def test_a_retyped_load_moves_no_other_figure(name, text, typed):
    assume(not typed.rstrip().endswith(("+", "-")))  # in MATLAB, that takes in the next cell
    good = load_network(Document(name, text.encode()))
    if network := read_or_none(load_network, name, text.replace("450.5", typed).encode()):
        load_kva = network.buses.load_kva.copy()
        assert_read_as_written(typed, load_kva[2].real)
        load_kva.real[2] = 450.5
        assert load_kva == pytest.approx(good.buses.load_kva)
        assert network.branches.impedance_pu == pytest.approx(good.branches.impedance_pu)


@settings(max_examples=150)
@given(typed=TYPED)
def test_a_retyped_setpoint_moves_no_other(typed):
    if signal := signal_of(f'time (s),signal (kW)\n0,30.5\n4,"{typed}"\n8,28.25\n12,31\n'):
        first, own, *rest = signal.setpoint_kw - FLEET.baseline_kw * ("added" in str(signal.notes))
        assert [first, *rest] == pytest.approx([30.5, 28.25, 31])
        assert_read_as_written(typed, own)


@settings(max_examples=300)
@given(st.lists(st.sampled_from(TABLE_PIECES), max_size=24).map("".join))
def test_any_text_gives_a_finite_signal_or_a_message(text):
    if signal := signal_of(text):
        assert len(signal.setpoint_kw) and np.isfinite(signal.setpoint_kw).all()


@cache
def workbook():
    book = load_workbook(io.BytesIO(as_workbook(ring()).data))
    for sheet in list(book):
        if sheet.title not in ("parameters", "bus", "line", "trafo", "switch", "load", "ext_grid"):
            del book[sheet.title]
    return book


@settings(max_examples=60)
@given(st.data(), TYPED | st.sampled_from([None, True, 0, -1, 0.5, 1e300, "{", "[]", "#N/A"]))
def test_a_retyped_cell_of_a_workbook_gives_a_network_or_a_message(data, typed):
    sheet = workbook()[data.draw(st.sampled_from(workbook().sheetnames))]
    row, column = (data.draw(st.integers(1, most)) for most in (sheet.max_row, sheet.max_column))
    cell, saved = sheet.cell(row, column), io.BytesIO()
    before, cell.value = cell.value, typed
    workbook().save(saved)
    cell.value = before
    if network := read_or_none(load_network, "net.xlsx", saved.getvalue()):
        assert np.isfinite(inspect_network(network).load_kw)
