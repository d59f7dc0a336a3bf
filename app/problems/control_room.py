"""How the control room looks. But for the view named truth, it shows only what the desk knows."""

from collections.abc import Mapping

from tieline.app.problems.record import ProblemViews
from tieline.app.views.diagram.problems.control_room import DeskSubject, TruthSubject
from tieline.app.views.diagram.widget import Diagram
from tieline.app.views.headlines import Headline, Readout, decimals
from tieline.app.views.plot_specs import PlotSpec, Values
from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.track import Track
from tieline.engine.core.errors import counted
from tieline.engine.problems.control_room.rounds import RoomRow
from tieline.engine.simulation.room_frame import RoomFrame


def _of_live_lane(column: str) -> Values:
    """A rival's line would show what its own patrols have found."""

    def values(tracks: Mapping[str, Track], _: float) -> dict[str, Floats]:
        return {lane: track[column] for lane, track in list(tracks.items())[:1]}

    return values


def _customers(frame: RoomFrame, row: RoomRow) -> Readout:
    desk = frame.live.desk
    if not row.known_customers_off:
        return Readout("0", details=("none known",))
    sites = [name for bus, name in frame.setup.network.critical_sites.items() if desk.off[bus]]
    how_many = counted(len(sites), "critical site", "critical sites")
    details = (", ".join(sites), how_many) if sites else ("as far as is known", "known")
    tone = "danger" if sites else "muted"
    return Readout(f"{row.known_customers_off:,}", "", details, "danger", tone)  # type: ignore[arg-type]


def _minutes(frame: RoomFrame, row: RoomRow) -> Readout:
    value = decimals(row.known_customer_minutes, 0)
    rival = next((played for played in list(frame.lanes.values())[1:]), None)
    if rival is None or frame.scenario.is_exam:
        return Readout(value, details=("so far",))
    name = frame.problem.algorithms[rival.algorithm].name
    if rival.crew_reports and frame.live.desk.suspects:
        return Readout(value, details=(f"{name}: once the fault is found", f"{name}: hidden"))
    theirs = rival.row.known_customer_minutes
    tone = "warning" if row.known_customer_minutes > theirs else "muted"
    return Readout(value, "", (f"{name}: {decimals(theirs, 0)}",), "text", tone)  # type: ignore[arg-type]


def _tightest(frame: RoomFrame, row: RoomRow) -> Readout:
    loading, lines = frame.live.estimate, frame.setup.network.branches
    if loading.flow is None:
        return Readout("no solution", tone="danger")
    if not loading.share.any():
        return Readout("–", details=("no rated line carries load", "no ratings"))
    line = int(loading.share.argmax())
    rating = f"of {lines.rating_a[line]:,.0f} A"
    details = (f"{rating}, on line {lines.ids[line]}", f"{rating}, {lines.ids[line]}", rating)
    value = decimals(loading.current_a[line], 0)
    return Readout(value, "A", details, "danger" if loading.share[line] > 1 else "text")


def _crews(frame: RoomFrame, row: RoomRow) -> Readout:
    desk = frame.live.desk
    due = [crew.due_round for crew in desk.crews if crew.job]
    clock = frame.setup.clock(min(due, default=1))
    details = (f"next due at {clock}", f"due {clock}") if due else ()
    return Readout(f"{len(desk.crews) - len(due)} of {len(desk.crews)}", details=details)


VIEWS = ProblemViews(
    plots={
        "customers": PlotSpec(
            title="Customers off",
            subtitle="as far as the desk knows",
            y_label="Customers",
            about="The customers that the devices, or their own calls, say are off.",
            values=_of_live_lane("known_customers_off"),
            whole_numbers=True,
        ),
        "customer-minutes": PlotSpec(
            title="Customer-minutes",
            subtitle="so far, as far as the desk knows",
            y_label="Customer-minutes",
            about="The customers known to be off, added up over time.",
            values=_of_live_lane("known_customer_minutes"),
        ),
    },
    headlines=(
        Headline(
            ("Customers off",), "Those that the devices, or their calls, say are off.", _customers
        ),
        Headline(
            ("Customer-minutes", "Cust.-minutes"),
            "The customers known to be off, added up over time, and the automatic rival's figure. "
            "That is hidden while it could give a fault away.",
            _minutes,
        ),
        Headline(("Tightest line",), "The current of the line nearest its rating.", _tightest),
        Headline(("Crews free",), "The crews that have no order.", _crews),
    ),
    pictures={
        "network": lambda theme: Diagram(theme, subject=DeskSubject),
        "truth": lambda theme: Diagram(theme, subject=TruthSubject),
    },
    tab="drills",
    has_flow=True,
)
