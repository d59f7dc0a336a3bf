"""What a problem supplies so that its runs can be drills, and be marked."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple, Protocol

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.track import Track


class Run(Protocol):
    """A run as far as it has come. A frame is one."""

    @property
    def setup(self) -> Any: ...
    @property
    def round(self) -> int: ...
    @property
    def revealed(self) -> Any: ...
    @property
    def live(self) -> Any: ...
    @property
    def live_track(self) -> Track: ...
    @property
    def outcomes(self) -> Sequence[Any]: ...


class Breach(NamedTuple):
    """A breach of procedure. Its text can follow a time: 'closed line 17 onto a fault'.

    A closing onto a fault that a drill might allow is of the kind 'trial-reclose'.
    """

    kind: str
    round: int
    text: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Conduct:
    """What really happened in a run. Each array has a value for each round."""

    breaches: tuple[Breach, ...]
    customers_off: Floats
    is_waiting: Mask
    """Whether someone is off whom switching could supply."""
    excused_customer_minutes: float = 0.0
    """Lost to good practice, and so not held against anyone."""
    operations: Floats
    """Those of the operator or controller, and not of crews or protection."""
    parallels: Floats
    """The loops that they hold closed."""
    paralleled: Callable[[int], str]
    """What is in parallel in a round, as in 'feeders 17 and 99'."""
    faults: tuple[tuple[int, str], ...]
    """The round and the line of each."""
    task: Hashable = None
    """Equal for two draws of a drill's faults that call for the same answer."""
    first_answer_round: int
    """The first round in which an answer to the first fault can act. 0 if none has come."""
    abnormal: Mapping[str, str]
    """What is not as normal in the last round, by name: 'line 37 closed'."""
    was_disturbed: bool
    """Whether there has been a fault or work, from which to return to normal."""
    is_clear: bool
    """Whether every fault is repaired, and all work is done."""
    flaws: tuple[str, ...]
    """Why the last round is not sound."""
    is_closed: Callable[[str], bool]
    """Whether a line is in service in the last round."""


@dataclass(frozen=True, kw_only=True)
class Aim:
    """What advice must keep to in a drill."""

    open_ids: tuple[str, ...] | None = None
    """The state to reach. None leaves it to the adviser."""
    most_steps: int | None = None
    is_for_losses: bool = False


@dataclass(frozen=True)
class EventForm:
    """A kind of row in the trainer's table of events, which has one thing to fill in."""

    name: str
    asks: str
    """What to fill in."""
    make: Callable[[str], Event]
    read: Callable[[Event], str | None]
    """What was filled in, if the event is of this form."""
    example: str = ""


class Rulebook(ABC):
    hides_truth: ClassVar[bool] = False
    """Whether the trainee must not see their conduct until the debrief."""
    forms: ClassVar[tuple[EventForm, ...]]

    @abstractmethod
    def conduct(self, run: Run, events: Sequence[Event]) -> Conduct:
        """`events` are those that were not refused, in order, with any that are still to come."""

    @abstractmethod
    def parallel_minutes(self, run: Run) -> float:
        """The longest that a parallel may stand, unless the drill says otherwise."""

    @abstractmethod
    def is_response(self, event: Event, events: Sequence[Event]) -> bool:
        """Whether an operator's event answers the others, and is not itself what happened."""

    @abstractmethod
    def is_allowed(self, event: Event, planned: Sequence[Event]) -> bool:
        """Whether a trainee may do this."""

    @abstractmethod
    def switch_of(self, event: Event) -> str | None:
        """The switch that an event opens or closes."""

    @abstractmethod
    def fault_of(self, event: Event) -> str | None:
        """The line that an event puts a fault on."""

    @abstractmethod
    def has_news(self, run: Run, planned: Sequence[Event]) -> bool:
        """Whether the last round showed the operator something to answer."""

    @abstractmethod
    def check_line(self, setup: Any, line: str) -> None:
        """Raise `Refused` if a drill cannot ask for this line to end closed."""

    def has_shown(self, run: Run, event: Event) -> bool:
        """Whether the operator has had any sign of a planned event whose round has come."""
        return True

    def placed(self, setup: Any, event: Event) -> Event:
        """An event as a trainer typed it, with its place under the name that a file uses."""
        return event

    def implied_in_release_1(self, events: Sequence[Event]) -> list[Event]:
        """Actions that an attempt saved by release 1.0.0 had no need to make, and now must."""
        return []

    def varies_the_task(self, event: Event) -> bool:
        """Whether the event is drawn for each trainee, among places that need different answers."""
        return False

    def known_figures(self, run: Run) -> dict[str, float]:
        """If it `hides_truth`, the figures that the trainee may see, by the criteria on them."""
        return {}

    def words_for(self, run: Run, event: Event) -> str:
        """The same for two events that do the same thing."""
        return event.label()

    def seconds(self, setup: Any, round_number: int) -> float:
        """From the first day's midnight to the start of a round."""
        return float(3600 * setup.start_hour + (round_number - 1) * setup.round_s)

    def clock(self, setup: Any, round_number: int) -> str:
        minutes = round(self.seconds(setup, round_number)) // 60
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def form_of(name: str, asks: str, kind: type[Event], key: str, **fixed: Any) -> EventForm:
    """The form of an event that has one field of text, and the rest as given or by default."""

    def make(text: str) -> Event:
        values: dict[str, Any] = {**fixed, key: text}
        return kind(**values)

    def read(event: Event) -> str | None:
        if type(event) is not kind:
            return None
        text: str = getattr(event, key)
        return text if vars(make(text)) | {"round": event.round} == vars(event) else None

    return EventForm(name, asks, make, read)
