"""What a trainee may do on a network, and what a trainer may put in their way."""

from collections.abc import Sequence
from math import isnan

from tieline.engine.core.contract.events import Event, Note
from tieline.engine.core.contract.marking import Conduct, Rulebook, Run, form_of
from tieline.engine.problems.reconfiguration.events import (
    Close,
    Fault,
    Lock,
    Open,
    Outage,
    Repair,
    Unlock,
)
from tieline.engine.problems.reconfiguration.marking.conduct import conduct_of
from tieline.engine.problems.reconfiguration.marking.forms import LOAD_FORMS
from tieline.engine.problems.reconfiguration.plant.lookup import switch_named
from tieline.engine.problems.reconfiguration.rounds import NetworkSetup

_PARALLEL_MINUTES = 10.0


class NetworkRulebook(Rulebook):
    forms = (
        form_of("Fault", "A line", Fault, "line"),
        form_of("Repair", "A line", Repair, "line"),
        form_of("Message", "What the trainee is told", Note, "text"),
        form_of("Planned outage", "A line", Outage, "line"),
        form_of("Hand back, or unlock", "A line", Unlock, "line"),
        form_of("Lock", "A line", Lock, "line"),
        form_of("Open", "A line", Open, "line"),
        form_of("Close", "A line", Close, "line"),
        *LOAD_FORMS,
    )

    def conduct(self, run: Run, events: Sequence[Event]) -> Conduct:
        return conduct_of(run, events)

    def parallel_minutes(self, run: Run) -> float:
        return _PARALLEL_MINUTES

    def is_response(self, event: Event, events: Sequence[Event]) -> bool:
        """A lock is for safety if its line is switched or fails. Any other is an obstacle."""
        if not isinstance(event, Lock | Unlock):
            return isinstance(event, Open | Close)
        about = [e for e in events if isinstance(e, Open | Close | Fault | Outage)]
        return any(other.line == event.line for other in about)

    def is_allowed(self, event: Event, planned: Sequence[Event]) -> bool:
        """A trainee operates and locks switches, and leaves the drill's own locks on."""
        if not isinstance(event, Unlock):
            return isinstance(event, Open | Close | Lock)
        orders = [
            order
            for order in sorted(planned, key=lambda order: order.round)
            if isinstance(order, Lock | Outage | Unlock)
            and order.line == event.line
            and order.round <= event.round
        ]
        return not orders or isinstance(orders[-1], Unlock)

    def implied_in_release_1(self, events: Sequence[Event]) -> list[Event]:
        """A crew's hand-back took the trainee's lock off too."""
        locks: set[tuple[str, str]] = set()
        implied: list[Event] = []
        for event in sorted(events, key=lambda event: event.round):
            if isinstance(event, Lock | Outage):
                locks.add((event.line, event.by))
            elif isinstance(event, Unlock):
                both = {(event.line, "scenario"), (event.line, "operator")}
                if event.by == "scenario" and both <= locks:
                    implied.append(Unlock(round=event.round, by="operator", line=event.line))
                locks -= both
        return implied

    def switch_of(self, event: Event) -> str | None:
        return event.line if isinstance(event, Open | Close) else None

    def fault_of(self, event: Event) -> str | None:
        return event.line if isinstance(event, Fault) else None

    def has_news(self, run: Run, planned: Sequence[Event]) -> bool:
        """One of the drill's events, or a limit newly broken."""
        track = run.live_track
        last_two = zip(track["violation"][-2:], track["loss_kw"][-2:], strict=True)
        is_bad = [bool(violation) or isnan(loss_kw) for violation, loss_kw in last_two]
        return is_bad == [False, True] or any(event.round == run.round for event in planned)

    def check_line(self, setup: NetworkSetup, line: str) -> None:
        switch_named(setup.network, line)
