"""The rules of the desk, on a ring small enough to work out by hand."""

import math
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.engine.problems.control_room.shifts import changes, lapses, session, shift
from tieline.engine.core.errors import InputError
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.problems.control_room.events import (
    Cancel,
    Close,
    Fault,
    Open,
    PlannedOutage,
    Tag,
    Untag,
)
from tieline.engine.problems.control_room.settings import DeviceChange
from tieline.engine.problems.reconfiguration.events import AddLoad, LoadCurve

EXAMPLE = ("3 fault L3", "5 open S-31", "6 close R-21")
EARTHED = (*EXAMPLE, "7 open S-41", "40 tag S-31", "40 tag S-41", "40 earth L3")


def off(*steps, **keys):
    return changes(shift(*steps, **keys).live_track["customers_off"])


def test_the_worked_example():
    figures = session(*EXAMPLE, rounds=20).figures()["manual"]
    assert figures["customer_minutes"] == (342 * 3 + 170 * 15) / 2 == 1788
    assert (figures["customers_off"], figures["switch_operations"]) == (170, 2)
    assert figures["unserved_kwh"] == pytest.approx((1110 * 3 + 750 * 15) / 120)


def test_a_fault_in_a_parallel_trips_both_ways_and_both_show_its_current():
    frame = shift("2 close T-51", "3 fault L3", rounds=3)
    assert frame.live.members == ("R-21", "CB-S")
    passed = frame.setup.zones.names(sorted(frame.live.desk.passed))
    assert passed == ["CB-N", "R-21", "S-31", "T-51", "CB-S"]


def test_a_recloser_rides_out_a_transient_fault_and_a_fuse_does_not():
    assert off("3 transient L3", rounds=9) == {}
    assert off("3 transient L7", "20 close F-71", rounds=60) == {3: 12, 50: 0}
    assert off("3 fault L7", "20 close F-71", rounds=60) == {3: 12}


def test_a_blown_fuse_is_known_only_from_calls():
    quiet = shift("3 fault L7", rounds=4)
    assert (quiet.live.alarms, quiet.log(), quiet.live.news_round) == ((), [], 0)
    assert replace(quiet.live.desk, zones=None) == replace(shift(rounds=4).live.desk, zones=None)
    called = shift("3 fault L7", rounds=13)
    assert [entry.text for entry in called.log()] == ["No supply at Farm, which has 12 customers"]
    assert "F-71" not in called.setup.zones.names(called.live.desk.opened)


def test_crews_travel_work_and_queue():
    assert off("2 open S-41", "40 close S-41", rounds=60) == {32: 40, 50: 0}
    both = ("2 open S-41", "2 open F-71")
    assert off(*both, rounds=70) == {32: 52}
    assert off(*both, rounds=70, crews=1) == {32: 40, 62: 52}
    assert off(*both, rounds=70, travel_minutes=2) == {16: 52}
    assert off("2 open S-41", Cancel(round=9, device="S-41"), rounds=40) == {}
    assert "none is on duty" in shift("2 open S-41", rounds=3, crews=0).notes()[-1]


def test_a_tagged_device_does_not_move_and_only_its_owner_untags_it():
    assert off("2 tag S-31", "3 open S-31", "4 untag S-31", "5 open S-31", rounds=6) == {5: 170}
    assert off("2 open S-41", "9 tag S-41", rounds=40) == {}
    theirs = Tag(round=1, device="S-31", owner="Lines team", reason="gas leak")
    frame = shift(theirs, Untag(round=2, device="S-31", by="operator"), rounds=3)
    assert "belongs to Lines team" in frame.notes()[-1] and frame.live.desk.tags


@pytest.mark.parametrize(
    ("steps", "reason"),
    [
        ((*EXAMPLE, "9 earth L3"), "not isolated. Open S-41"),
        ((*EARTHED, "41 permit L3"), "not earthed"),
        ((*EARTHED, "55 repair L3"), "no permit"),
        ((*EARTHED, "55 permit L3", "56 unearth L3"), "surrendered first"),
        ((*EARTHED, "55 permit L3", "55 repair L3", "56 surrender L3"), "crew at work"),
        (("2 open S-13",), "Did you mean"),
    ],
)
def test_steps_out_of_order_are_refused(steps, reason):
    assert reason in shift(*steps, rounds=60).notes()[-1]


def test_the_whole_procedure_restores_everyone_with_no_lapse():
    frame = shift(
        *(*EARTHED, "50 permit L3", "50 repair L3", "70 surrender L3", "70 unearth L3"),
        *("80 untag S-31", "80 untag S-41", "80 close S-31", "81 close S-41"),
        rounds=120,
        repair_minutes=10,
    )
    assert changes(frame.live_track["customers_off"]) == {3: 342, 6: 170, 80: 40, 111: 0}
    assert (frame.refused, lapses(frame), frame.live.alarms) == (frozenset(), [], ())


@pytest.mark.parametrize(
    ("steps", "expected"),
    [
        (("3 fault L3", "5 close R-21"), [("closed-onto-fault", 5)]),
        (("2 open S-31",), [("dropped-healthy", 2)]),
        (("3 fault L3", "4 open CB-N"), [("dropped-healthy", 4)]),
        (("2 open S-31", "2 close T-51"), []),
        ((PlannedOutage(line="L7"), "2 open F-71"), []),
        ((PlannedOutage(line="L3"), "2 open S-31"), [("dropped-healthy", 2)]),
        (("2 close T-51",), [("long-parallel", 2)]),
        (("2 close T-51", "3 open S-41"), []),
        ((*EXAMPLE, "7 open S-41", "40 earth L3"), [("untagged", 50)]),
        (
            (*EARTHED, "50 permit L3", "52 untag S-31", "53 close S-31"),
            [("untagged", 52), ("energised-permit", 53)],
        ),
    ],
)
def test_lapses_are_recorded(steps, expected):
    assert lapses(shift(*steps, rounds=60)) == expected


def test_load_comes_back_cold():
    load_kw = shift("2 open S-31", "32 close S-31", rounds=72).live_track["load_kw"]
    assert load_kw[31] == pytest.approx(1110 + 750 * (1 + 0.5 * 15 / 30))
    assert load_kw[71] == pytest.approx(1110 + 750 * (1 + 0.25 * math.exp(-1)))


def test_an_overload_trips_after_five_minutes_and_a_slight_one_never():
    assert off(AddLoad(round=2, bus="Bridge", kw=3600), rounds=20) == {12: 342}
    slight = shift(AddLoad(round=2, bus="Bridge", kw=2700), rounds=20).live.row
    assert (slight.customers_off, slight.violation_rounds) == (0, 19)


def test_the_daily_curve_follows_the_clock():
    frame = shift(LoadCurve(factors=(0.5, 1.5)), rounds=1, start_hour=3)
    assert frame.live.row.load_kw == pytest.approx(1860 * 0.75)


def test_the_seed_draws_a_span_within_the_zone():
    fault = Fault(line="A8", somewhere=True)
    frames = [shift(fault, network="town", rounds=1, seed=seed) for seed in range(12)]
    spans = {frame.live.truth.strikes[0].line for frame in frames}
    assert len(spans) > 2 and spans <= {"A7", "A8", "A9", "A20", "A21"}


def test_the_trainer_changes_devices():
    recloser = (DeviceChange(name="S-31", kind="recloser"),)
    assert off("3 fault L3", rounds=4, devices=recloser) == {3: 170}
    added = (DeviceChange(name="R-9", kind="recloser", line="L4", bus="Quarry"),)
    assert off("3 fault L4", "4 close T-51", rounds=4, devices=added) == {3: 342, 4: 302}
    with pytest.raises(InputError, match="not an end"):
        shift(devices=(replace(added[0], bus="Mill"),))


def test_with_no_breaker_the_source_trips_until_the_fault_is_isolated():
    bare = tuple(DeviceChange(name=name, kind="switch") for name in ("CB-N", "R-21"))
    frame = shift("3 fault L3", "4 open F-71", "6 open S-31", rounds=8, devices=bare)
    assert changes(frame.live_track["customers_off"]) == {3: 552, 6: 170}
    assert lapses(frame) == []
    assert lapses(shift("3 fault L3", "4 close T-51", rounds=4, devices=bare)) == [
        ("closed-onto-fault", 4)
    ]


def test_a_network_with_no_devices_gets_the_stated_ones():
    frame = shift("2 fault 7", network="33b1f", rounds=2)
    assert "CB-1" in frame.live.members and "lists no devices" in frame.notes()[0]
    assert frame.live.row.customers_off == pytest.approx(3715 / 2, abs=3)


TOWN = load_network("town")
LINES, DEVICES = TOWN.branches.ids, TOWN.devices.names
STEPS = st.one_of(
    st.tuples(st.sampled_from(["fault", "transient"]), st.sampled_from(LINES)),
    st.tuples(st.sampled_from(["open", "close"]), st.sampled_from(DEVICES)),
    st.tuples(st.just("close"), st.sampled_from([d for d in DEVICES if d[0] in "TCR"])),
)


class Oracle:
    """Buses and lines as nodes, and protection by listing every path to a source."""

    def __init__(self):
        self.graph, self.faults, devices = nx.Graph(), set(), TOWN.devices
        self.kinds = dict(zip(DEVICES, devices.kinds, strict=True))
        self.opened = {name for name, o in zip(DEVICES, devices.normally_open, strict=True) if o}
        on_line = dict(zip(devices.branch.tolist(), DEVICES, strict=True))
        for number, line in enumerate(LINES):
            start, end = TOWN.branches.from_bus[number], TOWN.branches.to_bus[number]
            middle = [on_line[number]] if number in on_line else []
            nx.add_path(self.graph, [int(start), *middle, line, int(end)])
        self.graph.add_edges_from(("grid", int(bus)) for bus in TOWN.sources.bus)

    def closed(self):
        return self.graph.subgraph(set(self.graph) - self.opened)

    def protection(self, line):
        paths = nx.all_simple_paths(nx.Graph(self.closed()), line, "grid")
        return {next(n for n in path if self.kinds.get(n, "switch") != "switch") for path in paths}

    def take(self, kind, name):
        if kind == "transient":
            self.opened |= {d for d in self.protection(name) if self.kinds[d] == "fuse"}
        elif kind == "fault":
            self.faults.add(name)
        else:
            (self.opened.add if kind == "open" else self.opened.discard)(name)
        live = nx.node_connected_component(self.closed(), "grid")
        self.opened |= {d for line in self.faults & live for d in self.protection(line)}
        live = nx.node_connected_component(self.closed(), "grid")
        return sum(count for bus, count in enumerate(TOWN.customers) if bus not in live)


@settings(max_examples=40, deadline=None, derandomize=True)
@given(st.lists(STEPS, min_size=4, max_size=14))
def test_customers_off_agree_with_networkx(steps):
    kinds = {"open": Open, "close": Close}
    events = [
        kinds[kind](round=number, device=name)
        if kind in kinds
        else Fault(round=number, line=name, transient=kind == "transient")
        for number, (kind, name) in enumerate(steps, 1)
    ]
    light = LoadCurve(factors=(0.1,))  # so that nothing trips on overload
    at_once = {"travel_minutes": 0, "switching_minutes": 0}
    frame = shift(light, *events, network="town", rounds=len(steps), **at_once)
    oracle = Oracle()
    expected = [oracle.take(*step) for step in steps]
    assert frame.live_track["customers_off"].tolist() == expected
    assert frame.live.row.customer_minutes == sum(expected) / 2
