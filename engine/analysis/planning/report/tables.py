"""Each answer as tables, for the window, the terminal and the report alike."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from tieline.engine.analysis.planning.answers import (
    Answer,
    Hosting,
    OpenPoints,
    OutageAnswer,
    Outages,
    PeriodFigures,
    priced,
)
from tieline.engine.analysis.planning.report.wording import switching_text

Cell: TypeAlias = str | float | None
STEPS, SEASONS = "Pairs to switch", "Seasons"
VERDICTS = {"restored": "Restored", "partial": "Partial", "no-tie": "No tie"}


class ListingColumn(NamedTuple):
    title: str
    decimals: int | None = None
    """None for text."""

    def text(self, cell: Cell) -> str:
        if cell is None or isinstance(cell, str):
            return "–" if cell is None else cell
        return f"{round(cell, self.decimals or 0) + 0.0:,.{self.decimals}f}".replace("-", "−")


@dataclass(frozen=True)
class Listing:
    title: str
    columns: list[ListingColumn]
    rows: list[list[Cell]]

    @classmethod
    def of(cls, title: str, columns: list[ListingColumn], rows: Iterable[list[Cell]]) -> "Listing":
        """Without the columns that are empty throughout."""
        rows = list(rows)
        kept = [n for n in range(len(columns)) if any(row[n] is not None for row in rows)]
        return cls(title, [columns[n] for n in kept], [[row[n] for n in kept] for row in rows])

    def texts(self) -> list[list[str]]:
        return [[c.text(cell) for c, cell in zip(self.columns, r, strict=True)] for r in self.rows]


_LIMIT_COLUMNS = [
    ListingColumn("Lowest, pu", 4),
    ListingColumn("Highest, pu", 4),
    ListingColumn("Loading, %", 1),
]


def listings_of(answer: Answer, energy_price: float | None = None) -> list[Listing]:
    if isinstance(answer, OpenPoints):
        found = [steps_listing(answer, energy_price), states_listing(answer, energy_price)]
        found.append(seasons_listing(answer))
    elif isinstance(answer, Outages):
        found = [outage_listing(answer.outages)]
    else:
        found = [_hosting(answer)]
    return [listing for listing in found if listing.rows]


def steps_listing(answer: OpenPoints, energy_price: float | None) -> Listing:
    columns = [
        ListingColumn("Step", 0),
        ListingColumn("Close"),
        ListingColumn("Open"),
        ListingColumn("Saves, kWh a year", 0),
        ListingColumn("Money a year", 0),
        ListingColumn("Rounds in violation", 0),
        *_LIMIT_COLUMNS,
    ]
    rows: list[list[Cell]] = []
    for number, step in enumerate(answer.steps, start=1):
        yearly_kwh = answer.basis.in_a_year(step.saves_kwh)
        money = priced(yearly_kwh, energy_price)
        rows.append([number, step.close, step.open, yearly_kwh, money, *_limits(step.after)])
    return Listing.of(STEPS, columns, rows)


def named_states(answer: OpenPoints) -> list[tuple[str, PeriodFigures, int]]:
    """Each way of running the network, and its operations."""
    states = [("Normal state", answer.normal, 0)]
    if answer.state.operations:
        states.append(("Best fixed state", answer.best, answer.state.operations))
    for name, other in (("Change each season", answer.seasonal), ("Automatic", answer.exchange)):
        if other is not None:
            states.append((name, other.figures, other.switch_operations))
    return states


def states_listing(
    answer: OpenPoints, energy_price: float | None, unedited: OpenPoints | None = None
) -> Listing:
    """Savings are against the first row. `unedited` is the same study before the edits."""
    columns = [
        ListingColumn("Way of running"),
        ListingColumn("Lost, kWh a year", 0),
        ListingColumn("Saves, kWh a year", 0),
        ListingColumn("Money a year", 0),
        ListingColumn("Operations", 0),
    ]
    states = named_states(answer)
    if unedited is not None:
        states[:0] = [(f"{name}, no edits", f, n) for name, f, n in named_states(unedited)[:2]]
    rows: list[list[Cell]] = []
    for name, figures, count in states:
        lost_kwh = None if figures.failed_rounds else figures.energy_loss_kwh
        saved_kwh = figures.saves_kwh(states[0][1]) if rows else None
        lost_kwh, saved_kwh = map(answer.basis.in_a_year, (lost_kwh, saved_kwh))
        money = priced(saved_kwh, energy_price)
        rows.append([name, lost_kwh, saved_kwh, money, count, *_limits(figures)])
    columns += [ListingColumn("Rounds in violation", 0), *_LIMIT_COLUMNS]
    return Listing.of("Before and after", columns, rows)


def seasons_listing(answer: OpenPoints) -> Listing:
    columns = [
        ListingColumn("Season"),
        ListingColumn("From the normal state"),
        ListingColumn("Lost, kWh", 0),
    ]
    rows: list[list[Cell]] = [
        [s.name, switching_text(s.state), s.figures.energy_loss_kwh, *_limits(s.figures)]
        for s in answer.seasons
    ]
    return Listing.of(
        SEASONS, [*columns, ListingColumn("Rounds in violation", 0), *_LIMIT_COLUMNS], rows
    )


def _limits(figures: PeriodFigures) -> list[Cell]:
    extremes = (figures.min_voltage_pu, figures.max_voltage_pu, figures.max_loading_pct)
    return [figures.violation_rounds, *extremes]


def outage_listing(outages: Iterable[OutageAnswer]) -> Listing:
    columns = [
        ListingColumn("Outage"),
        ListingColumn("Verdict"),
        ListingColumn("Cut off, kW", 0),
        ListingColumn("Left off, kW", 0),
        ListingColumn("Generation off, kW", 0),
        ListingColumn("Operations", 0),
        *_LIMIT_COLUMNS,
    ]
    rows: list[list[Cell]] = [
        [
            each.line,
            VERDICTS[each.verdict] + ", past a limit" * (not each.within_limits),
            each.interrupted_kw,
            each.unserved_kw,
            each.generation_off_kw or None,
            each.state.operations,
            each.min_voltage_pu,
            each.max_voltage_pu,
            each.max_loading_pct,
            each.limit,
            switching_text(each.state),
        ]
        for each in outages
    ]
    return Listing.of(
        "Outages", [*columns, ListingColumn("Limited by"), ListingColumn("Switching")], rows
    )


def _hosting(answer: Hosting) -> Listing:
    columns = [
        ListingColumn("Bus"),
        ListingColumn("Normal, kW", 1),
        ListingColumn("Limited by"),
        ListingColumn("Best state, kW", 1),
        ListingColumn("Then limited by"),
        ListingColumn("Switching"),
    ]
    is_searched = any(each.state.operations for each in answer.buses)
    rows: list[list[Cell]] = []
    for each in answer.buses:
        best = [each.reconfigured.kw, each.reconfigured.limit, switching_text(each.state)]
        rows.append([each.bus, each.normal.kw, each.normal.limit])
        rows[-1] += best if is_searched else [None] * len(best)
    return Listing.of(f"Room for {answer.shape} {answer.kind}", columns, rows)
