"""How a shift was conducted, from its true record."""

from collections.abc import Iterator

from tieline.engine.core.contract.marking import Breach, Conduct, Run
from tieline.engine.core.errors import listed
from tieline.engine.problems.control_room.rounds import Lapse, RoomRound, RoomSetup

_BY_WARNING = {"none": "unforeseeable", "suspected": "trial-reclose", "known": "closed-onto-fault"}


def conduct_of(run: Run) -> Conduct:
    setup: RoomSetup = run.setup
    live: RoomRound = run.live
    zones, truth, desk, track = setup.zones, live.truth, live.desk, run.live_track
    breaches = [_breach(lapse) for lapse in truth.lapses if lapse.kind != "long-parallel"]
    if run.round == setup.rounds:
        breaches += _left_untagged(live)
    lines, closed = zones.network.branches.index, zones.closed_lines(truth.opened)

    def paralleled(number: int) -> str:
        opened = frozenset(map(zones.device_named, track.members[number - 1]))
        return zones.parallel_feeders(opened)

    return Conduct(
        breaches=tuple(breaches),
        customers_off=track["customers_off"],
        is_waiting=track["regret"] > 0,
        operations=track["switch_operations"],
        parallels=track["parallels"],
        paralleled=paralleled,
        faults=tuple((strike.round, strike.line) for strike in truth.strikes),
        task=tuple(zones.zone_named(strike.line) for strike in truth.strikes),
        first_answer_round=truth.strikes[0].round if truth.strikes else 0,
        abnormal=dict(_abnormal(live)),
        was_disturbed=True,
        is_clear=not truth.faulted and desk.announced <= desk.worked,
        flaws=tuple(_flaws(live)),
        is_closed=lambda line: line in lines and bool(closed[lines[line]]),
    )


def _breach(lapse: Lapse) -> Breach:
    if lapse.kind == "closed-onto-fault":
        text = lapse.text + ", of which the desk had no sign" * (lapse.warning == "none")
        return Breach(_BY_WARNING[lapse.warning], lapse.round, text)
    kind = "closed-onto-fault" if lapse.kind == "closed-onto-earths" else lapse.kind
    return Breach(kind, lapse.round, lapse.text)


def _left_untagged(live: RoomRound) -> Iterator[Breach]:
    """A fault that is left standing needs a tag on each device that was opened to keep it dead.
    The record has already dealt with any zone that is earthed."""
    desk, truth = live.desk, live.truth
    zones, tagged = desk.zones, desk.tagged
    opened_round = {
        zones.device_named(o.device): o.round for o in truth.operations if o.kind == "open"
    }
    faulted = {int(zones.of_line[line]) for line in truth.faulted} - desk.earthed
    exposed = zones.reach(
        faulted, lambda device, zone: device not in tagged and zone not in truth.live
    )
    bare = [
        device
        for device in zones.around(exposed)
        if device in opened_round and device not in tagged
    ]
    if bare:
        text = f"isolated a fault, and left no tag on {listed(zones.names(bare))}"
        yield Breach("untagged", max(opened_round[device] for device in bare), text)


def _abnormal(live: RoomRound) -> Iterator[tuple[str, str]]:
    """Tags, earths and permits count only where no fault or work still calls for them."""
    desk, truth = live.desk, live.truth
    zones = desk.zones
    for device in sorted(truth.opened ^ zones.normally_open):
        name = zones.devices[device].name
        yield name, f"{name} {'open' if device in truth.opened else 'closed'}"
    if truth.faulted or desk.announced - desk.worked:
        return
    left = [f"a tag on {zones.devices[t.on].name}" for t in desk.tags if t.by == "operator"]
    left += [f"earths in {zones.name(zone)}" for zone in sorted(desk.earthed)]
    left += [f"a permit for {zones.name(zone)}" for zone in sorted(desk.permitted)]
    yield from ((text, text) for text in left)


def _flaws(live: RoomRound) -> Iterator[str]:
    if live.row.regret > 0:
        yield "customers off"
    if live.row.violation:
        yield "past a limit"
    if live.row.parallels:
        yield "a loop is closed"
