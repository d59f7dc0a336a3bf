"""What switching more often would add to the best fixed state: each season, or all the time."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

import numpy as np

from tieline.engine.analysis.planning.answers import Alternative, Season
from tieline.engine.analysis.planning.describing import figures_of, switching_to
from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import operations
from tieline.engine.analysis.planning.search.trial import Survey, Trial
from tieline.engine.core.arrays import Ints
from tieline.engine.core.contract.problem import Progress
from tieline.engine.grid.flow.batch import stacked
from tieline.engine.problems.reconfiguration.control.protocol import NetworkSituation
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.plant.state import Plant

AUTOMATION = "exchange"
_SEASONS = ("December to February", "March to May", "June to August", "September to November")
_QUARTERS = ("First quarter", "Second quarter", "Third quarter", "Fourth quarter")
_BLOCK_ROUNDS = 128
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
    whole = Survey.joined(parts)
    part_of = np.repeat(np.arange(len(parts)), [len(part.rounds) for part in parts])
    in_time = part_of[np.argsort(whole.rounds)]
    changes = np.flatnonzero(np.diff(in_time))
    count = sum(operations(parts[in_time[n]].closed, parts[in_time[n + 1]].closed) for n in changes)
    return tuple(seasons), Alternative(figures=figures_of(whole, hours), switch_operations=count)


def automated(period: Period, progress: Progress) -> Alternative:
    """The figures that `tieline run` gives for the controller, from the normal state. It is played
    here without a lane, whose regret, alarms and log would add half as much time again."""
    network, world = period.network, period.world()
    context = replace(world.context, stream=f"controller/{AUTOMATION}", foresight=None)
    controller, closed, count = ALGORITHMS[AUTOMATION].build(context), period.normal, 0
    movable = seen = None
    parts, every = [], period.revealed(range(1, period.rounds + 1))
    while block := list(islice(every, _BLOCK_ROUNDS)):
        flows = []
        for loads in block:
            if loads.rules.movable is not movable:
                movable = loads.rules.movable
                choices = Plant.normal(network).in_state(closed).choices(movable)
            if seen is not None:
                situation = NetworkSituation(loads.round, closed, choices, loads.rules, seen)
                before, closed = closed, controller.decide(situation).closed
                count += operations(before, closed)
            seen = world.observer.fresh(loads)
            flows.append(seen.flow(closed))
            progress(loads.round / period.rounds)
        solved = stacked(flows, len(network.buses), len(network.branches))
        parts.append(Survey.of(Trial(network, closed, Loads.of(block), solved)))
    figures = figures_of(Survey.joined(parts), period.round_hours)
    return Alternative(figures=figures, switch_operations=count)
