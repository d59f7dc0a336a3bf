import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.engine.grid.layout.drawings import (
    clearance,
    crossings,
    least_separation,
    network_of,
    route,
    segments_of,
)
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.layout import automatic
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.grid.layout.layout import Layout
from tieline.engine.grid.layout.schematics import DRAWN_NETWORKS

NOWHERE = (np.nan, np.nan)


def chain(count):
    return list(pairwise(range(count)))


def tie_length(network, layout):
    _, start, end = segments_of(network, layout, np.flatnonzero(~network.branches.normally_closed))
    return np.abs(end - start).sum()


def test_the_geometry_finds_crossings_overlaps_and_lines_through_buses():
    square = Layout(np.array([(0, 0), (2, 0), (2, 2), (0, 2), (1, 0)], float))
    assert crossings(network_of(5, [(0, 2), (1, 3), (0, 3)]), square) == {(0, 1)}
    assert crossings(network_of(5, [(0, 1), (0, 4)]), square) == {(0, 1)}
    assert clearance(network_of(5, [(0, 1)]), square) == 0


@pytest.mark.parametrize("name", DRAWN_NETWORKS)
def test_a_built_in_network_is_an_octilinear_schematic_with_no_crossings(name):
    network = load_network(name)
    layout = layout_of(network)
    _, start, end = segments_of(network, layout)
    width, height = np.ptp(layout.position, axis=0)
    spacing = least_separation(layout)
    assert layout.origin == "schematic"
    assert crossings(network, layout) == set()
    assert clearance(network, layout) >= 0.7 * spacing
    assert np.allclose(np.sin(4 * np.angle(end - start)), 0)
    # A span of a network with devices has to hold their symbols.
    assert np.median(np.abs(end - start)) <= (2 if name == "town" else 1.5) * spacing
    assert 1.5 <= width / height <= 2


def test_a_built_in_layout_imports_nothing_slow():
    code = (
        "import sys;"
        "from tieline.engine.grid.layout.choice import layout_of;"
        "from tieline.engine.grid.formats.registry import load_network;"
        "layout_of(load_network('135b8f'));"
        "print({'scipy', 'networkx', 'pandas'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"


def test_a_schematic_goes_by_wiring_and_not_by_name():
    network = load_network("33b1f")
    assert layout_of(replace(network, name="mine")).origin == "schematic"
    to_bus = network.branches.to_bus.copy()
    to_bus[-1] += 1
    rewired = replace(network, branches=replace(network.branches, to_bus=to_bus))
    assert layout_of(rewired).origin == "automatic"


@st.composite
def networks(draw):
    """Forests with hubs, several sources, dead islands and ties."""
    count = draw(st.integers(1, 40))
    parents = [draw(st.integers(-1, bus - 1) | st.just(min(1, bus - 1))) for bus in range(count)]
    closed = [
        (parent, bus)[:: draw(st.sampled_from([1, -1]))] for bus, parent in enumerate(parents)
    ]
    closed = [line for line in closed if -1 not in line]
    roots = [bus for bus, parent in enumerate(parents) if parent == -1]
    pairs = draw(st.lists(st.frozensets(st.integers(0, count - 1), max_size=2), unique=True))
    ties = [tuple(pair) for pair in pairs if len(pair) == 2 and pair not in map(frozenset, closed)]
    return network_of(count, closed, ties, roots[: draw(st.integers(1, len(roots)))])


@settings(max_examples=80, phases=[Phase.generate])  # shrinking takes minutes
@given(network=networks())
def test_closed_lines_never_cross_and_no_line_meets_a_bus(network, monkeypatch):
    monkeypatch.setattr(automatic, "WORK", 200)
    layout = automatic.automatic_layout(network)
    assert least_separation(layout) >= 1
    assert crossings(network, layout, np.flatnonzero(network.branches.normally_closed)) == set()
    assert clearance(network, layout) >= 0.1


def test_a_laterals_own_laterals_keep_off_the_line_that_feeds_it():
    network = network_of(8, [(0, 1), (1, 6), (0, 2), (2, 3), (2, 4), (2, 5), (2, 7)])
    layout = layout_of(network)
    assert crossings(network, layout) == set()
    assert clearance(network, layout) >= 0.1


def test_feeders_are_ordered_so_that_ties_join_neighbours():
    feeders = [(4 * feeder + bus, 4 * feeder + bus + 1) for feeder in range(5) for bus in range(3)]
    ties = [(4 * one + 3, 4 * other + 3) for one, other in pairwise([2, 0, 4, 1, 3])]
    network = network_of(20, feeders, ties, sources=range(0, 20, 4))
    assert crossings(network, layout_of(network)) == set()


def test_a_layout_is_made_once_and_is_the_same_every_time():
    network = network_of(9, [(0, 1), (1, 2), (1, 3), (1, 4), (4, 5), (2, 6), (0, 7)], [(5, 6)])
    with ThreadPoolExecutor(3) as threads:
        first, *others = threads.map(layout_of, [network] * 3)
    assert all(other is first for other in others)
    assert np.array_equal(layout_of(replace(network)).position, first.position)


@pytest.mark.parametrize("position", [None, [(0, 0), (10, 0), (20, 5)]])
def test_parallel_lines_are_drawn_apart(position):
    network = network_of(3, [(0, 1), (1, 0), (1, 2)], [(0, 1), (2, 1)], position=position)
    assert crossings(network, layout_of(network)) == set()


def test_a_files_coordinates_and_bends_are_kept():
    position = [(0, 0), (4, 1), (9, 3)]
    network = replace(network_of(3, chain(3), position=position), bends={1: np.array([[5.0, 7]])})
    layout = layout_of(network)
    assert layout.origin == "file"
    assert route(network, layout, 1).tolist() == [[4, 1], [5, 7], [9, 3]]


def test_buses_with_no_coordinates_go_between_or_beside_their_neighbours():
    position = [(1, 1), (11, 1), NOWHERE, NOWHERE, (41, 1), NOWHERE, NOWHERE, NOWHERE, NOWHERE]
    network = network_of(9, [*chain(5), (1, 5), (5, 6), (7, 8)], position=position)
    layout = layout_of(network)
    _, start, end = segments_of(network, layout)
    assert np.allclose(layout.position[:5], [(1 + 10 * bus, 1) for bus in range(5)])
    assert least_separation(layout) >= 5
    assert np.abs(end - start).max() <= 20


def test_coincident_buses_are_parted_and_the_rest_stay():
    position = [(5, 5), (5, 5), (5, 5), (15, 5), (25, 5)]
    layout = layout_of(network_of(5, chain(5), position=position))
    assert layout.position[[0, 3, 4]].tolist() == [[5, 5], [15, 5], [25, 5]]
    assert least_separation(layout) >= 5


def test_a_bus_left_at_the_origin_of_a_map_is_brought_to_the_rest():
    position = [(3_400_000 + 100 * bus, 5_300_000) for bus in range(4)] + [(0, 0)]
    assert np.ptp(layout_of(network_of(5, chain(5), position=position)).position[:, 0]) < 500


@pytest.mark.parametrize(
    "position",
    [[(3, 4)] * 30, [(0, 0)] * 30, [(np.inf, 1)] * 30, np.random.default_rng(0).random((30, 2))],
    ids=["alike", "zero", "infinite", "random"],
)
def test_coordinates_that_are_no_drawing_count_as_none(position):
    assert layout_of(network_of(30, chain(30), position=position)).origin == "automatic"


def test_the_search_halves_the_ties_of_a_file_whose_coordinates_mislead(
    reference_networks, monkeypatch
):
    network = load_network(str(reference_networks / "bus_135_8.pos"))
    layout = layout_of(network)
    monkeypatch.setattr(automatic, "WORK", 0)
    assert layout.origin == "automatic"
    assert tie_length(network, layout) < 0.6 * tie_length(network, layout_of(replace(network)))


def test_ten_thousand_buses_each_get_a_place_in_a_landscape_panel(reference_networks):
    network = load_network(str(reference_networks / "bus_10476_84.pos"))
    position = layout_of(network).position
    width, height = np.ptp(position, axis=0)
    assert len(np.unique(position, axis=0)) == len(network.buses)
    assert 1.2 < width / height < 2.4
