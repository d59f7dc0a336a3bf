"""What a trainee may do at the desk, and what a trainer may put in their way."""

from collections.abc import Sequence
from dataclasses import replace

from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.marking import Conduct, EventForm, Rulebook, Run, form_of
from tieline.engine.problems.control_room.desk.orders import step_text
from tieline.engine.problems.control_room.events import (
    Close,
    Fault,
    Message,
    Open,
    Order,
    PlannedOutage,
)
from tieline.engine.problems.control_room.marking.conduct import conduct_of
from tieline.engine.problems.control_room.rounds import CALLER, RoomRound, RoomSetup
from tieline.engine.problems.reconfiguration.marking.forms import LOAD_FORMS

_PLACE = "A line, or the device on it"


def _outage(text: str) -> Event:
    line, _, reason = text.partition(": ")
    return PlannedOutage(line=line.strip(), reason=reason.strip())


def _outage_text(event: Event) -> str | None:
    if not isinstance(event, PlannedOutage):
        return None
    return f"{event.line}: {event.reason}" if event.reason else event.line


class RoomRulebook(Rulebook):
    hides_truth = True
    forms = (
        form_of("Fault somewhere in a zone", _PLACE, Fault, "line", somewhere=True),
        form_of("Fault", _PLACE, Fault, "line"),
        form_of("Transient fault", _PLACE, Fault, "line", transient=True),
        form_of("Message", "What the trainee is told", Message, "text"),
        EventForm("Planned outage", f"{_PLACE}, then a colon and why", _outage, _outage_text),
        form_of("Open", "A device", Open, "device"),
        form_of("Close", "A device", Close, "device"),
        *LOAD_FORMS,
    )

    def conduct(self, run: Run, events: Sequence[Event]) -> Conduct:
        return conduct_of(run)

    def known_figures(self, run: Run) -> dict[str, float]:
        live: RoomRound = run.live
        return {
            "max_customer_minutes": live.row.known_customer_minutes,
            "max_switch_operations": live.row.total_switch_operations,
        }

    def parallel_minutes(self, run: Run) -> float:
        live: RoomRound = run.live
        return live.desk.settings.parallel_minutes

    def is_response(self, event: Event, events: Sequence[Event]) -> bool:
        return isinstance(event, Order)

    def is_allowed(self, event: Event, planned: Sequence[Event]) -> bool:
        return isinstance(event, Order)

    def switch_of(self, event: Event) -> str | None:
        return event.device.casefold() if isinstance(event, Open | Close) else None

    def fault_of(self, event: Event) -> str | None:
        return event.line if isinstance(event, Fault) else None

    def placed(self, setup: RoomSetup, event: Event) -> Event:
        """The diagram names devices, so a device stands for the line that it is on."""
        ids = setup.network.branches.ids
        if not isinstance(event, Fault | PlannedOutage) or event.line in ids:
            return event
        lines = {device.name.casefold(): ids[device.branch] for device in setup.zones.devices}
        lines |= {line.casefold(): line for line in ids}
        return replace(event, line=lines.get(event.line.casefold(), event.line))

    def varies_the_task(self, event: Event) -> bool:
        return isinstance(event, Fault) and bool(event.elsewhere)

    def has_news(self, run: Run, planned: Sequence[Event]) -> bool:
        """Never a fault as such, for a fuse blows unseen."""
        live: RoomRound = run.live
        return live.news_round == run.round

    def has_shown(self, run: Run, event: Event) -> bool:
        since = (entry for entry in run.outcomes if entry.round >= event.round)
        signs = (entry.kind == "trip" or entry.by == CALLER for entry in since)
        return not isinstance(event, Fault) or any(signs)

    def check_line(self, setup: RoomSetup, line: str) -> None:
        setup.zones.line_named(line)

    def words_for(self, run: Run, event: Event) -> str:
        return step_text(run.live.desk, event) if isinstance(event, Order) else event.label()
