"""What switching more often would add to the best fixed state: each season, or all the time."""

from collections.abc import Callable, Sequence

import numpy as np

from tieline.engine.analysis.planning.answers import Alternative, Figures, Season
from tieline.engine.analysis.planning.describing import figures_of, finite, switching_to
from tieline.engine.analysis.planning.period import Period
from tieline.engine.analysis.planning.search.beam import operations
from tieline.engine.analysis.planning.search.trial import Survey
from tieline.engine.core.arrays import Ints

AUTOMATION = "exchange"
_SEASONS = ("December to February", "March to May", "June to August", "September to November")
_QUARTERS = ("First quarter", "Second quarter", "Third quarter", "Fourth quarter")
_QUARTER_HOURS = 366 * 24 / 4


def seasons_of(period: Period) -> dict[str, Ints]:
    """Each season's rounds. With no dates, they are the quarters of a year from round 1."""
    hours = np.arange(period.rounds) * period.round_hours
    if period.start is None:
        names, season = _QUARTERS, (hours // _QUARTER_HOURS).astype(int) % 4
    else:
        times = np.datetime64(period.start, "s") + np.rint(3600 * hours).astype("timedelta64[s]")
        names, season = _SEASONS, (times.astype("datetime64[M]").astype(int) + 1) % 12 // 3
    found = {names[n]: np.flatnonzero(season == n) + 1 for n in dict.fromkeys(season.tolist())}
    return found if len(found) > 1 else {}


def by_season(
    period: Period, fixed: Survey, found: Sequence[Survey]
) -> tuple[tuple[Season, ...], Alternative]:
    """`found` is the best for each season alone. A season keeps the fixed state unless that is
    worse. The operations are those at the changes of season within the period."""
    hours, seasons, parts = period.round_hours, [], []
    for name, own in zip(seasons_of(period), found, strict=True):
        part = min(fixed.during(own.rounds), own, key=Survey.rank)
        state, figures = switching_to(period.network, part.closed), figures_of(part, hours)
        seasons.append(Season(name=name, rounds=len(part.rounds), state=state, figures=figures))
        parts.append(part)
    _, *columns = zip(*(vars(part).values() for part in parts), strict=True)
    whole = Survey(fixed.closed, *map(np.concatenate, columns))
    part_of = np.repeat(np.arange(len(parts)), [len(part.rounds) for part in parts])
    in_time = part_of[np.argsort(whole.rounds)]
    changes = np.flatnonzero(np.diff(in_time))
    count = sum(operations(parts[in_time[n]].closed, parts[in_time[n + 1]].closed) for n in changes)
    return tuple(seasons), Alternative(figures=figures_of(whole, hours), switch_operations=count)


def automated(period: Period, tick: Callable[[float], None]) -> Alternative:
    """The figures that `tieline run` gives for the controller, from the normal state."""
    lane = period.world().lane(AUTOMATION)
    for conditions in period.revealed(range(1, period.rounds + 1)):
        played = lane.play(conditions, ())
        tick(conditions.round / period.rounds)
    summary = played.summary()
    figures = Figures(
        energy_loss_kwh=finite(played.row.energy_loss_kwh),
        violation_rounds=played.row.violation_rounds,
        failed_rounds=played.row.failed_rounds,
        min_voltage_pu=finite(summary["min_voltage_pu"]),
        max_voltage_pu=finite(summary["max_voltage_pu"]),
        max_loading_pct=finite(summary["max_loading_pct"]),
    )
    return Alternative(figures=figures, switch_operations=played.row.total_switch_operations)
