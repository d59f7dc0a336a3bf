"""Networks from spreadsheets, with pandapower as the judge."""

import csv
import io
import shutil
from pathlib import Path

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from tests.engine.grid import pandapower_nets
from tests.engine.grid.formats.network_samples import check_damaged, mutated, mutations
from tests.engine.grid.pandapower_nets import flow_of, noted, runpp_loss_kw
from tieline import engine
from tieline.app.cli.main import main
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.formats.tables.writer import save_network_tables
from tieline.engine.scenario.opening import holds_loads, scenario_from
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

CASES = Path(__file__).parent / "cases"
RING = {path.stem: path.read_text() for path in sorted((CASES / "ring").iterdir())}
RING_KW = pytest.approx(26.125, abs=5e-4)
STATION = {
    "buses": "Node,Un (kV),Load (MW),cos φ,Slack,Vset (pu),Critical\n"
    "HV,110,,,yes,1.02,\nMV,20,,,,,no\nEnd,,6,0.8,,,Hospital\n",
    "lines": "ID,From bus,To bus,Length (m),r_ohm_per_km,x_ohm_per_km,C (nF/km),Circuits\n"
    "1,MV,End,2500,0.2,0.1,250,2\n",
    "transformers": "Name,HV bus,LV bus,Sn (MVA),uk (%),Pk (kW),P0 (kW),i0 (%),LV (kV),Tap (%)\n"
    "T1,HV,MV,25,12,70.5,14,0.07,21,-3\n",
}


def as_files(tables):
    first, *rest = (Document(f"{name}.csv", text.encode()) for name, text in tables.items())
    return Document(first.name, first.data, companions=tuple(rest))


def as_workbook(tables):
    book, packed = Workbook(), io.BytesIO()
    book.active["A1"] = "Our network"
    for name, text in tables.items():
        sheet = book.create_sheet(name)
        for row in csv.reader(io.StringIO(text)):
            sheet.append([float(c) if c.replace(".", "", 1).isdigit() else c for c in row])
    book.save(packed)
    return Document("ring.xlsx", packed.getvalue())


def changed(table, *pairs, tables=RING):
    text = tables[table]
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new)
    return tables | {table: text}


def loss_kw(document):
    return flow_of(load_network(document)).loss_kw


@pytest.fixture
def folder(tmp_path):
    return shutil.copytree(CASES / "ring", tmp_path / "ring")


@pytest.mark.parametrize("opened", RING)
def test_the_ring_is_what_pandapower_makes_of_it_whichever_file_is_opened(opened):
    net = pp.create_empty_network()
    at = {}
    for name, kv, kw, kvar, kind, _ in list(csv.reader(io.StringIO(RING["buses"])))[1:]:
        at[name] = pp.create_bus(net, float(kv))
        pp.create_load(net, at[name], float(kw) / 1000, float(kvar) / 1000)
        if kind:
            pp.create_ext_grid(net, at[name])
    for name, start, end, *figures in list(csv.reader(io.StringIO(RING["lines"])))[1:]:
        km, r, x, amperes = map(float, figures)
        pp.create_line_from_parameters(
            net, at[start], at[end], km, r, x, 0, amperes / 1000, in_service=name != "L5"
        )
    network = load_network(str(CASES / "ring" / f"{opened}.csv"))
    flow = flow_of(network)
    loading = 100 * (flow.current_a / network.branches.rating_a).max()
    assert flow.loss_kw == pytest.approx(runpp_loss_kw(net), rel=1e-6) and flow.loss_kw == RING_KW
    assert flow.voltage_pu == pytest.approx(net.res_bus.vm_pu, abs=1e-6)
    assert loading == pytest.approx(net.res_line.loading_percent.max())
    assert (round(flow.voltage_pu.min(), 5), round(loading, 1)) == (0.97165, 35.7)


def test_devices_and_customers_are_kept():
    network = load_network(as_files(RING))
    devices = network.devices
    assert devices.kinds == ("breaker", "recloser", *["switch"] * 3, "breaker", "fuse")
    assert devices.at_from.tolist() == [True] * 5 + [False, True]
    assert devices.remote.tolist() == [True, True, True, False, True, True, False]
    assert [devices.names[n] for n in np.flatnonzero(devices.normally_open)] == ["T-51"]
    assert network.branches.opens_at_from.tolist() == devices.at_from.tolist()
    assert network.customers.sum() == 742 and not network.critical_sites


def test_transformers_and_cables_are_pandapowers():
    net = pp.create_empty_network()
    high, medium, end = pp.create_buses(net, 3, [110, 20, 20])
    pp.create_ext_grid(net, high, 1.02)
    pp.create_load(net, end, 6, 4.5)
    pp.create_line_from_parameters(net, medium, end, 2.5, 0.2, 0.1, 250, 1, parallel=2)
    pp.create_transformer_from_parameters(
        net, high, medium, 25, 110, 21, 0.282, 12, 14, 0.07, tap_side="hv", tap_neutral=0,
        tap_pos=-2, tap_step_percent=1.5, tap_changer_type="Ratio",
    )  # fmt: skip
    pp.set_user_pf_options(net, trafo_model="pi")
    network = load_network(as_files(STATION))
    assert flow_of(network).loss_kw == pytest.approx(runpp_loss_kw(net), rel=1e-6)
    assert flow_of(network).voltage_pu == pytest.approx(net.res_bus.vm_pu, abs=1e-6)
    assert network.critical_sites == {2: "Hospital"}
    assert network.devices is None and network.customers is None


SAME_RING = {
    "semicolons": {n: t.replace(",", ";").replace(".", ",") for n, t in RING.items()},
    "titles": {n: f"\ufeffOur network\n\n{t}\n\nChecked on: 3 May\n" for n, t in RING.items()},
    "capitals": {n: t.upper() for n, t in RING.items()},
    "other names": dict(zip("abc", RING.values(), strict=True)),
    "total": changed("buses", "South,11,0,0,source,0\n", "South,11,0,0,source,0\nTotal,,1860\n"),
    "snake case": changed("buses", "Bus,kV,P (kW),Q (kvar)", "bus_id,base_kv,load_kw,load_kvar"),
    "bare units": changed("buses", "Bus,kV,P (kW),Q (kvar)", "Name,Voltage [kV],kW,kVAr"),
    "camel case": changed("buses", "Bus,kV,P (kW),Q (kvar)", "BusID,BaseKV,LoadKW,QkVAr"),
    "units in cells": changed("buses", ",11,", ",11000 V,", ",400,", ",0.4 MW,"),
    "unit row": changed("buses", "P (kW),Q (kvar),Type,Customers", "P,Q,Type,Customers\n,,kW,kvar"),
    "symbols": changed("lines", "R (ohm/km),X (ohm/km)", "Resistance [Ω/km],X ohms per km"),
    "metres": changed("lines", "(km),R (ohm/km),X (ohm/km)", "(m),R (ohm/m),X (ohm/m)"),
    "miles": changed("lines", "(km),R (ohm/km),X (ohm/km)", "(miles),R (ohm/mile),X (Ω/mi)"),
    "a cable type": changed("lines", "Rating (A)", "Cable"),
    "ids in any case": changed("lines", "Mill", " mill "),
    "ends by word": changed("devices", "Bus", "End", "L1,North", "L1,from", "L6,South", "L6,To"),
    "no devices": {
        "buses": RING["buses"],
        "lines": "".join(
            f"{row},{'Status' if row[1] == 'i' else 'Open' if row[1] == '5' else 'closed'}\n"
            for row in RING["lines"].splitlines()
        ),
    },
}


@pytest.mark.parametrize("name", SAME_RING)
def test_each_way_of_writing_the_tables_gives_the_same_network(name):
    assert loss_kw(as_files(SAME_RING[name])) == RING_KW


def test_a_workbook_is_read_whatever_its_sheets_are_called():
    for titles in (("Buses", "Devices", "Lines"), ("bus", "switch", "line"), "ABC"):
        document = as_workbook(dict(zip(titles, RING.values(), strict=True)))
        assert loss_kw(document) == RING_KW
    assert noted(load_network(document), "not read: 'Sheet'")


def test_every_column_that_is_not_used_is_named():
    tables = changed("lines", "Rating (A)", "Conductor", "(ohm/km)", "(ohm)")
    assert noted(load_network(as_files(tables)), "lines.csv", "not used: 'Conductor'")


@pytest.mark.parametrize(
    ("table", "old", "new", "complaint"),
    [
        ("lines", "L3,Church", "L3,Chruch", r"row 4, column B \(From\).*Did you mean 'Church'"),
        ("lines", "L3,", "L2,", r"row 4, column A \(Line\): 'L2' is already in use"),
        ("lines", "1.8,", "long,", "'long' in row 4, column D is not a number"),
        ("lines", "1.8,", ",", "row 4, column D"),
        ("lines", "1.8,", "1,8,", "row 4, column H.*no heading"),
        ("lines", "0.55,0.37,170\nL4", ",0.37,170\nL4", "row 4, column E.*empty"),
        ("lines", "R (ohm/km)", "R", "row 1, column E.*whole line or"),
        ("lines", "R (ohm/km)", "R (pu)", "row 1, column E.*'pu'"),
        ("lines", "Length (km)", "Length (chains)", "row 1, column D.*'chains'"),
        ("lines", "Length (km)", "Remark", "row 1 has no column headed 'Length"),
        ("buses", "Farm,11", "Farm,0.4", None),
        ("buses", "source", "", "row 1, column E.*no bus is a source"),
        ("buses", "Q (kvar)", "Load (MW)", "columns C and D.*both mean"),
        ("buses", ",210", ",-2", "row 3, column F"),
        ("devices", "L2,Mill", "L2,Farm", "row 3, column C.*not an end of 'L2'"),
        ("devices", "recloser", "relay", "row 3, column D.*breaker, recloser"),
        ("devices", "remote,open", "remote,ajar", "row 6, column F.*open or closed"),
    ],
)
def test_a_bad_table_is_refused_by_file_row_and_column(table, old, new, complaint):
    pattern = rf"^{table}\.csv: .*{complaint}" if complaint else r"^lines\.csv: row 8.*voltage"
    with pytest.raises(InputError, match=pattern):
        load_network(as_files(changed(table, old, new)))


def test_a_folder_may_hold_other_tables_and_other_networks(folder):
    (folder / "results.csv").write_text("round,algorithm,bus,load_kw,voltage_pu\n1,fixed,A,3,1\n")
    (folder / "bus loads.csv").write_text("time,Mill,Farm\n00:00,1,2\n")
    save_network_tables(load_network("33b1f"), folder / "other.csv")
    (folder / "lines v2.csv").write_text(RING["lines"].replace("1.5", "3.0"))
    assert loss_kw(str(folder / "devices.csv")) == RING_KW
    assert loss_kw(str(folder / "other_lines.csv")) == pytest.approx(202.677, abs=5e-4)
    assert loss_kw(str(folder / "lines v2.csv")) > 30
    assert [holds_loads(folder / name) for name in ("bus loads.csv", "buses.csv")] == [True, False]
    (folder / "lines.csv").rename(folder / "lines.old")
    with pytest.raises(InputError, match="could be the table of lines"):
        load_network(str(folder / "buses.csv"))


def test_workbooks_are_told_apart(tmp_path):
    for document, is_loads in (
        (as_workbook(RING), False),
        (pandapower_nets.as_workbook(pandapower_nets.ring()), False),
        (as_workbook({"Buses": "Time,Mill (kW)\n00:00,400\n"}), True),
    ):
        (tmp_path / "book.xlsx").write_bytes(document.data)
        assert holds_loads(tmp_path / "book.xlsx") == is_loads


@pytest.mark.parametrize("self_contained", [True, False])
def test_a_saved_study_holds_or_links_every_file(folder, self_contained):
    study = folder.parent / "study.toml"
    save_scenario(scenario_from(folder / "lines.csv", Scenario()), study, self_contained)
    (folder / "buses.csv").write_text(RING["buses"].replace("400", "900"))
    if self_contained:
        shutil.rmtree(folder)
    network = load_network(load_scenario(study).settings.network)
    assert network.buses.load_kva[1].real == (400 if self_contained else 900)
    assert len(network.devices) == 7


def busy_pandapower_net():
    net = pandapower_nets.ring()
    medium, low = pp.create_bus(net, 20), pp.create_bus(net, 10, name="=1+1")
    pp.create_transformer3w(net, 3, medium, low, "63/25/38 MVA 110/20/10 kV", tap_pos=2)
    pp.create_switch(net, medium, pp.create_bus(net, 20), "b", name="-S, 1")
    pp.create_line(net, 20, 40, 1, pandapower_nets.CABLE, in_service=False)
    pp.create_shunt(net, 30, -0.4, 0.01)
    pp.create_sgen(net, low, 2, 0.3)
    pp.create_gen(net, 40, 0.5, 1.01)
    return pandapower_nets.as_document(net)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "source",
    ["135b8f", str(CASES / "matpower" / "twin.m"), as_files(RING), as_files(STATION), None],
    ids=["135b8f", "twin", "ring", "station", "pandapower"],
)
def test_a_saved_network_reads_back_to_the_same_flows(tmp_path, source, suffix):
    before = load_network(source or busy_pandapower_net())
    after = load_network(str(save_network_tables(before, tmp_path / f"grid{suffix}")[0]))
    order = [after.branches.index[each] for each in before.branches.ids]
    for name in ("switchable", "normally_closed", "paralleled", "opens_at_from", "opens_at_to"):
        assert (getattr(after.branches, name)[order] == getattr(before.branches, name)).all(), name
    np.testing.assert_allclose(after.branches.rating_a[order], before.branches.rating_a)
    flow, again = flow_of(before), flow_of(after)
    assert again.loss_kw == pytest.approx(flow.loss_kw, rel=1e-7)
    np.testing.assert_allclose(again.voltage_pu, flow.voltage_pu, atol=1e-8)
    assert (after.buses.ids, after.buses.names) == (before.buses.ids, before.buses.names)
    assert (after.devices and after.devices.names) == (before.devices and before.devices.names)
    assert after.critical_sites == before.critical_sites and not noted(after, "not used")


def test_scripts_can_save_and_run_tables(tmp_path):
    saved = engine.load_network(CASES / "ring" / "buses.csv").save_tables(tmp_path / "copy.csv")
    result = engine.run(saved[1], algorithm="fixed", rounds=1, noise={"amplitude": 0})
    assert result.arrays["fixed"]["loss_kw"][0] == RING_KW


def test_compare_takes_every_file_to_its_workers(capsys):
    flags = "--algorithm fixed --seeds 2 --rounds 1 --noise 0 --jobs 2 --json"
    assert main(["compare", str(CASES / "ring" / "lines.csv"), *flags.split()]) == 0
    assert "26.12" in capsys.readouterr().out


@settings(max_examples=150)
@given(st.sampled_from([(t, n) for t in (RING, STATION) for n in t]), mutations)
def test_no_damage_gives_a_traceback(damaged, edits):
    tables, name = damaged
    check_damaged(as_files(tables | {name: mutated(tables[name], edits)}))


def test_a_load_that_is_given_as_unknown_is_named(tmp_path):
    (tmp_path / "buses.csv").write_text("Bus,kV,P (kW),Type\nS,11,,source\nA,11,n/a,\nB,11,5,\n")
    (tmp_path / "lines.csv").write_text("From,To,R (ohm),X (ohm)\nS,A,1,1\nA,B,1,1\n")
    notes = " ".join(load_network(tmp_path / "buses.csv").notes)
    assert "'P (kW)' has no number in row 3, which" in notes
