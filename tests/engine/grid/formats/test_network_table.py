from dataclasses import replace

import numpy as np
import pytest

from tests.engine.grid.formats.network_samples import MATPOWER, REDS, is_the_sample, read
from tests.engine.grid.made_networks import network_of
from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats import validation
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.formats.validation import validated
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.grid.network import Sources


@pytest.mark.parametrize(
    ("name", "load_kw", "loss_kw", "lowest_pu"),
    [
        # From MATPOWER itself for the .m files, and from another implementation for the rest.
        ("case4_dist.m", 1200, 52.791, 1.04309),
        ("case16ci.m", 28700, 312.777, 0.98113),
        ("case33bw.m", 3715, 202.677, 0.91309),
        ("case69.m", 3802.1, 224.992, 0.90919),
        ("case118zh.m", 22709.72, 1298.092, 0.86880),
        ("case136ma.m", 18313.807, 320.364, 0.93065),
        ("case141.m", 11944.625, 632.696, 0.92786),
        ("case533mt_hi.m", 14873.542, 175.124, 0.95875),
        ("bus_135_8.pos", None, 320.268, None),
        ("bus_873_7.pos", None, 1496.442, None),
        ("bus_10476_84.pos", None, 17373.886, None),
    ],
)
def test_reference_networks_as_saved(reference_networks, name, load_kw, loss_kw, lowest_pu):
    found = inspect_network(load_network(str(reference_networks / name)))
    assert found.radial
    assert found.loss_kw == pytest.approx(loss_kw, abs=5e-4)
    if load_kw:
        assert found.load_kw == pytest.approx(load_kw, abs=5e-4)
        assert found.min_voltage_pu == pytest.approx(lowest_pu, abs=5e-6)


@pytest.mark.parametrize(("name", "case"), [("135b8f", "case136ma.m"), ("33b1f", "case33bw.m")])
def test_built_in_networks_hold_the_published_figures(reference_networks, name, case):
    ours, theirs = load_network(name), load_network(str(reference_networks / case))
    assert ours.branches.ids == theirs.branches.ids
    np.testing.assert_allclose(ours.branches.impedance_pu, theirs.branches.impedance_pu)
    same_bus = np.array([theirs.buses.index.get(bus_id, 0) for bus_id in ours.buses.ids])
    assert (same_bus[ours.branches.from_bus] == theirs.branches.from_bus).all()
    assert (same_bus[ours.branches.to_bus] == theirs.branches.to_bus).all()
    np.testing.assert_allclose(ours.buses.load_kva, theirs.buses.load_kva[same_bus])
    assert (ours.buses.min_voltage_pu == theirs.buses.min_voltage_pu[same_bus]).all()


def test_a_file_is_read_again_only_when_it_has_changed(tmp_path):
    path = tmp_path / "FEEDER.POS"
    path.write_text(REDS)
    first = load_network(str(path))
    assert is_the_sample(first) and load_network(str(path)) is first
    path.write_text(REDS.replace("1200", "1300"))
    assert load_network(str(path)).buses.load_kva[1] == 1300 + 300j


def test_a_network_cannot_be_written_to():
    with pytest.raises(ValueError, match="read-only"):
        load_network("33b1f").branches.normally_closed[0] = False


@pytest.mark.parametrize(
    ("source", "complaint"),
    [
        ("net.p", "pickle"),
        ("net.PKL", "pickle"),
        ("net.pickle", "pickle"),
        ("net.raw", "not a kind of network file"),
        ("absent.m", "no such file"),
        ("135b8", "Did you mean '135b8f'"),
    ],
)
def test_what_cannot_be_opened_is_refused(source, complaint):
    with pytest.raises(InputError, match=complaint):
        load_network(source)


@pytest.mark.parametrize(
    ("name", "text"), [("net.m", MATPOWER), ("net.pos", REDS)], ids=["m", "pos"]
)
def test_a_network_past_the_limit_is_refused(monkeypatch, name, text):
    monkeypatch.setattr(validation, "MAX_BUSES", 3)
    with pytest.raises(InputError, match="more than 3 buses"):
        read("large-" + name, text)


@pytest.mark.parametrize(
    ("columns", "complaint"),
    [
        ({"to_bus": [1, 3]}, "branch '1' ends at a bus that is not listed"),
        ({"to_bus": [1, 1]}, "branch '1' joins a bus to itself"),
        ({"ids": ["a", "a"]}, "branch 'a' is listed more than once"),
        ({"impedance_pu": [np.nan, 1]}, "branch '0' has an impedance"),
        ({"ratio": [1, 0]}, "branch '1' has a tap ratio"),
        ({"rating_a": [1, -1]}, "branch '1' has a rating"),
    ],
)
def test_validation_names_the_branch(columns, complaint):
    with pytest.raises(InputError, match=f"net.json: {complaint}"):
        validated(network_of([(0, 1), (1, 2)], **columns), "net.json")


def test_sources_that_share_a_bus_must_agree():
    sources = Sources(np.array([0, 0]), np.array([1, 1.02], complex))
    with pytest.raises(InputError, match="another voltage"):
        validated(replace(network_of([(0, 1)]), sources=sources), "net.json")


def test_links_and_buses_out_of_reach_are_noted():
    notes = validated(network_of([(0, 1), (2, 3)], impedance_pu=[0, 1]), "net.json").notes
    assert "lossless links: 0." in notes[0] and "these buses: 2, 3." in notes[1]
