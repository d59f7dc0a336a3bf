import shutil

import numpy as np
import pytest

from tests.engine.grid.formats.opendss.feeders import (
    BASES,
    LOOPS,
    TRUNK,
    answer_of,
    flow_of,
    network_of,
    own_answer,
    state,
)
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import read_document
from tieline.engine.grid.flow.opendss.context import new_context
from tieline.engine.grid.formats.opendss.reader import read_opendss
from tieline.engine.grid.formats.registry import load_network, with_companions
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.scenario.attachments import Folder


@pytest.mark.parametrize(
    ("name", "load_kw", "loss_kw", "low_pu", "high_pu"),
    [
        ("13Bus/IEEE13Nodeckt.dss", 3466, 112.391, 0.9608, 1.0560),
        ("123Bus/IEEE123Master.dss", 3490, 95.978, 0.9792, 1.0500),
        ("123Bus/IEEE123Switches.dss", 3490, 95.978, 0.9792, 1.0500),
        ("123Bus/Run_IEEE123Bus.DSS", 3490, 95.769, 0.9791, 1.0375),
        ("8500-Node/Master.dss", 10773, 1210.259, 0.9257, 1.0503),
        ("8500-Node/Master-unbal.dss", 10773, 1274.462, 0.9114, 1.0500),
    ],
)
def test_the_public_feeders(reference_networks, name, load_kw, loss_kw, low_pu, high_pu):
    if not (path := reference_networks.parent / "opendss" / name).is_file():
        pytest.skip("the IEEE feeders are not beside the reference networks")
    network = read_opendss(with_companions(read_document(path)), is_ours=True)
    found = inspect_network(network)
    assert (found.load_kw, found.loss_kw) == pytest.approx((load_kw, loss_kw), rel=2e-5)
    range_pu = found.min_voltage_pu, found.max_voltage_pu
    assert range_pu == pytest.approx((low_pu, high_pu), abs=1e-4)
    assert found.radial and not found.unserved_kw and np.isfinite(network.buses.position).all()


def test_files_from_windows_open_and_travel_in_a_study(tmp_path):
    (parts := tmp_path / "feeder" / "Parts").mkdir(parents=True)
    (parts / "All.DSS").write_bytes(LOOPS.replace("\n", "\r\n").encode("utf-16"))
    (parts / "Top.dss").write_text("/* a\nreduce\n*/\nRedirect all")
    (parts.parent / "XY.csv").write_text("S, 0, 0\r\nA, 5, 1\r\n")
    (parts.parent / "Run_it.dss").write_text("compile master.dss\nbuscoords xy.CSV")
    (parts.parent / "Master.dss").write_bytes(
        b"\xef\xbb\xbfClear\r\nRedirect (C:\\My Models\\parts\\TOP.dss)\r\nBusCoords gone.csv\r\n"
    )
    saving = Folder(tmp_path, pack_all=True)
    name = saving.write(Folder(tmp_path).read("feeder/Master.dss", True))
    shutil.rmtree(parts.parent)
    network = load_network(Folder(tmp_path, saving.packed).read(name, True))
    assert answer_of(flow_of(network)) == own_answer(LOOPS)
    assert network.buses.position[network.buses.index["a"]].tolist() == [5, 1]


@pytest.mark.parametrize(
    "tie",
    [
        "d c switch=y enabled=no",
        "d c switch=y\nopen line.tie term=2",
        "d c_OPEN switch=y",
        "d c switch=y\nnew swtcontrol.t line.tie 1 normal=open action=open",
        "d c switch=y\ndisable line.tie",
    ],
)
def test_an_open_switch_is_a_tie_however_it_is_written(tie):
    network = network_of(LOOPS.replace("d c switch=y enabled=no", tie))
    assert network.open_ids(network.branches.normally_closed) == ["tie", "lateral"]
    swapped = LOOPS.replace(" enabled=no", "") + "open line.main 1\nopen line.main 2"
    assert answer_of(flow_of(network, state(network, "main", "lateral"))) == own_answer(swapped)


def test_400_amperes_is_a_rating_only_if_the_file_says_so():
    network = network_of(f"{TRUNK}new line.b a b\nnew line.c b c normamps=400\n{BASES}")
    rating_a = dict(zip(network.branches.ids, network.branches.rating_a, strict=True))
    assert (rating_a["a"], rating_a["c"]) == (300, 400) and np.isnan(rating_a["b"])


def test_a_delta_feeder_with_an_open_delta_regulator_is_judged_line_to_line():
    network = network_of(
        f"""{TRUNK}
        new transformer.t buses=[a d] conns=[delta delta] kvs=[12.47 4.8] kvas=[2500 2500] xhl=4
        new transformer.ra phases=1 bank=r buses=[d.1.2 e.1.2] conns=[d d] kvs=[4.8 4.8] xhl=1
        new transformer.rc like=ra bank=r buses=[d.3.2 e.3.2] taps=[1 1.05]
        new line.jumper d.2 e.2 phases=1 r1=1e-3 r0=1e-3 x1=0 x0=0 c1=0 c0=0
        new load.e bus1=e.1.2 phases=1 conn=delta kv=4.8 kw=1 kvar=0
        {BASES}"""
    )
    flow, (d, e) = flow_of(network), map(network.buses.index.get, "de")
    assert network.phases.is_delta.tolist() == [bus in "de" for bus in network.buses.ids]
    assert (flow.phases.voltage_pu[e] / flow.phases.voltage_pu[d])[:2] == pytest.approx(
        [1, 1.05], abs=1e-4
    )
    found = inspect_network(network)
    assert found.radial and found.transformers == 2 and not found.unserved_kw


@pytest.mark.parametrize(
    "service",
    [
        "new transformer.t buses=[a x] conns=[wye delta] kvs=[12.47 0.24]",
        "new transformer.t phases=1 buses=[a.1.2 x.1.2] conns=[delta delta] kvs=[12.47 0.24]",
        "new transformer.t phases=1 windings=3 buses=[a.1 x.1.0 x.0.2] kvs=[7.2 0.12 0.12]\n"
        "new transformer.u phases=1 buses=[a.2 x.2.3] kvs=[7.2 0.24]",
    ],
    ids=["delta", "one-side", "high-leg"],
)
def test_a_delta_service_is_judged_against_its_winding_whatever_the_bases(service):
    network = network_of(f"{TRUNK}{service}\n{BASES}")
    flow, (a, x) = flow_of(network), map(network.buses.index.get, "ax")
    assert network.buses.base_kv[x] == 0.24
    assert flow.highest_pu[x] == pytest.approx(flow.highest_pu[a], abs=0.002)


def test_a_missing_voltage_base_and_a_floating_neutral_are_named():
    service = (
        "new transformer.t buses=[a x.1.2.3.4] kvs=[12.47 0.6]\nnew reactor.n x.4 phases=1 r=5"
    )
    text = f"{TRUNK}{service} x=0\nnew load.x bus1=x.1.4 phases=1 kv=0.347 kw=9\n{BASES}"
    notes = " ".join(network_of(text).notes)
    assert "voltage: x. Add 0.6 to Set VoltageBases" in notes and "loads at these buses: x" in notes
    assert "VoltageBases" not in " ".join(network_of(text.replace("4.8 ", "0.6 ")).notes)


def test_generators_and_missing_bases():
    text = f"""{TRUNK}
        new transformer.t phases=1 windings=3 buses=[a.3 x.1.0 x.0.2] kvs=[7.2 0.12 0.12]
        ~ kvas=[50 50 50] xhl=2 xht=2 xlt=1.4
        new load.x bus1=x.1.2 phases=1 kv=0.24 kw=20
        new pvsystem.x bus1=x.1.2 phases=1 kv=0.24 pmpp=8 kva=10
        new generator.g bus1=h kv=12.47 kw=300 pf=0.95
        """
    network = network_of(text)
    assert answer_of(flow_of(network)) == own_answer(text + BASES)
    assert network.buses.generation_kva.real.sum() == pytest.approx(308, abs=0.01)
    assert "no voltage bases" in " ".join(network.notes)


def test_single_phase_switches_side_by_side_make_no_loop():
    switches = "".join(f"new line.s{n} a.{n} b.{n} phases=1 switch=y\n" for n in (1, 2, 3))
    network = network_of(f"{TRUNK}{switches}new load.b bus1=b kv=12.47 kw=300\n{BASES}")
    assert inspect_network(network).radial
    assert inspect_network(network, ["s2"]).unserved_kw == pytest.approx(100)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("new line.a b c", "makes no circuit"),
        (f"{TRUNK}new line.b a b linecode=none_such", "line 7: OpenDSS cannot use this"),
        ("new circuit.c", "no branches"),
    ],
)
def test_a_script_that_is_no_feeder_gets_a_message(text, cause):
    with pytest.raises(InputError, match=cause):
        network_of(text)


def test_what_a_delta_winding_induces_in_a_lost_phase_is_no_supply():
    switches = "".join(f"new line.s{n} a.{n} b.{n} phases=1 switch=y\n" for n in (1, 2, 3))
    network = network_of(
        f"{TRUNK}{switches}new load.b bus1=b.2 phases=1 kv=7.2 kw=30\n"
        f"new transformer.t buses=[b c] conns=[wye delta] kvs=[12.47 0.48]\n{BASES}"
    )
    assert inspect_network(network, ["s2"]).unserved_kw == 30


def test_a_circuit_that_opendss_saved_with_four_wire_lines_opens(tmp_path):
    text = f"""{TRUNK}
        new wiredata.w runits=mi rac=0.306 gmrunits=ft gmrac=0.0244 radunits=in diam=0.721
        new linegeometry.g nconds=4 nphases=3 reduce=no
        ~ cond=1 wire=w units=ft x=-4 h=28
        ~ cond=2 wire=w units=ft x=-1.5 h=28
        ~ cond=3 wire=w units=ft x=3 h=28
        ~ cond=4 wire=w units=ft x=0 h=24
        new line.b geometry=g length=2000 units=ft bus1=a.1.2.3.0 bus2=b.1.2.3.0
        new autotrans.t buses=[b c] conns=[s w] kvs=[12.47 4.8] kvas=[900 900] xhx=4
        new load.c bus1=c.1 phases=1 kv=2.77 xfkva=100 allocationfactor=0.7 pf=0.9 model=4
        new storage.c bus1=c kv=4.8 kwrated=50 state=charging
        new capacitor.c c kv=4.8 kvar=60 conn=delta
        new fuse.f line.b 1 ratedcurrent=100
        {BASES}"""
    context = new_context()
    context.Text.Commands([*text.splitlines(), f'save circuit dir="{tmp_path}"'])
    network = read_opendss(with_companions(read_document(tmp_path / "Master.dss")), is_ours=True)
    assert answer_of(flow_of(network)) == own_answer(text)
    assert network.branches.switchable[network.branches.index["b"]]
