"""N−1: isolate each line and transformer in turn, and restore as much as the limits allow."""

from dataclasses import replace

import numpy as np

from tieline.engine.analysis.planning.answers import TIE_NOT_PARTED, OutageAnswer, Verdict
from tieline.engine.analysis.planning.describing import greatest, least, switching_to
from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.beam import within_limits
from tieline.engine.analysis.planning.search.shedding import Shedding
from tieline.engine.analysis.planning.search.trial import Trial, tried
from tieline.engine.core.arrays import Mask
from tieline.engine.grid.topology import Section, energised, section_around
from tieline.engine.problems.reconfiguration.control.exchange.tree import Graph
from tieline.engine.problems.reconfiguration.plant.choices import Choices, without_part_feeds

_MOST_TIES_TRIED = 12


def failing_branches(period: Period) -> list[int]:
    branches = period.network.branches
    is_live = period.normal & energised(period.network, period.normal)[branches.from_bus]
    return [b for b in is_live.nonzero()[0].tolist() if branches.kinds[b] != "coupler"]


def round_of_highest_load(period: Period) -> int:
    every = period.revealed(range(1, period.rounds + 1))
    return max(every, key=lambda conditions: conditions.load_kw).round


class OutageStudy:
    def __init__(self, period: Period, round_number: int) -> None:
        self._period, self._network = period, period.network
        conditions = period.at(round_number)
        self._loads = Loads.of([conditions])
        self._load_kw = np.maximum(conditions.load_kva.real, 0)
        self._generation_kw = np.maximum(self._load_kw - conditions.demand_kva.real, 0)
        self._supplied = energised(self._network, period.normal)
        # No switching moves a source's own voltage.
        self._unjudged = np.isin(np.arange(len(self._load_kw)), self._network.sources.bus)
        self._known: dict[int, OutageAnswer] = {}

    def intact(self) -> Trial:
        return tried(self._period, self._period.normal, self._loads)

    def of(self, branch: int) -> OutageAnswer:
        """Lines that no switch parts share one outage, which is worked out once."""
        if branch not in self._known:
            section = section_around(self._network, branch)
            alike = section.branches & ~self._network.branches.switchable
            has_switch = self._network.branches.switchable[branch]
            sharing = [branch] if has_switch else alike.nonzero()[0].tolist()
            self._known |= dict.fromkeys(sharing, self._outage(branch, section))
        return replace(self._known[branch], line=self._network.branches.ids[branch])

    def _outage(self, branch: int, section: Section) -> OutageAnswer:
        period, network = self._period, self._network
        isolated = period.normal & ~section.switches
        # A section that holds a source stays live in the flow, so its load is taken away instead.
        unjudged = section.buses | self._unjudged
        loads = replace(
            self._loads,
            demand_kva=self._loads.demand_kva * ~section.buses,
            low_pu=np.where(unjudged, 0.0, self._loads.low_pu),
            high_pu=np.where(unjudged, 10.0, self._loads.high_pu),
        )

        def lost(closed: Mask) -> Mask:
            return self._supplied & (section.buses | ~energised(network, closed))

        must_close, free = (
            m & ~section.switches for m in (period.choices.must_close, period.choices.free)
        )
        free = without_part_feeds(network, must_close, free)
        reached = energised(network, must_close | free)[network.branches.from_bus]
        choices = Choices.of(network, must_close | (free & ~reached & isolated), free & reached)
        interrupted, beyond_reach = lost(isolated), lost(choices.available)
        trial, limit = self._restored(choices, isolated, loads)
        off = lost(trial.closed)
        verdict: Verdict = "restored"
        if interrupted.any() and (beyond_reach == interrupted).all():
            ends = network.branches.from_bus, network.branches.to_bus
            is_live = self._supplied & ~interrupted
            ties = section.switches & ~period.normal & (is_live[ends[0]] | is_live[ends[1]])
            cause = TIE_NOT_PARTED if ties.any() else "no tie reaches it"
            verdict, limit = "no-tie", cause + (f"; {limit}" if limit else "")
        elif limit or self._load_kw[off].sum() > 0:
            verdict, limit = "partial", limit or "no tie reaches the rest"
        return OutageAnswer(
            line=network.branches.ids[branch],
            verdict=verdict,
            state=switching_to(network, trial.closed),
            interrupted_kw=float(self._load_kw[interrupted].sum()),
            unserved_kw=float(self._load_kw[off].sum()),
            generation_off_kw=float(self._generation_kw[off].sum()),
            within_limits=not trial.excess,
            min_voltage_pu=least(trial.flows.lowest_pu),
            max_voltage_pu=greatest(trial.flows.highest_pu),
            max_loading_pct=greatest(100 * trial.loading),
            limit=limit,
        )

    def _restored(self, choices: Choices, isolated: Mask, loads: Loads) -> tuple[Trial, str]:
        """The state, and the limit that keeps load off in it, if one does."""
        period = self._period
        simple = [tried(period, closed, loads) for closed in self._simplest(choices, isolated)]
        simple.sort(key=lambda trial: (trial.excess, trial.worst[0]))
        if simple and not simple[0].excess:
            return simple[0], ""
        graph = Graph(choices)
        starts = [choices.nearest(each.closed) for each in simple[:4]] or [
            choices.nearest(isolated)
        ]
        whole = within_limits(period, graph, loads, starts)
        if not whole.excess:
            return whole, ""
        limit = "voltage collapse"
        if whole.is_solved:
            limit = whole.limit_named(int(np.nanargmax(whole.past_limits[0])))
        shedding = Shedding(period, graph, loads, self._load_kw)
        return shedding.least([whole.closed, choices.nearest(isolated) & isolated]), limit

    def _simplest(self, choices: Choices, isolated: Mask) -> list[Mask]:
        """The states that supply all that can be supplied by closing at most one tie."""
        network = self._network
        live = energised(network, isolated)
        if not (choices.reachable & self._supplied & ~live).any():
            return [isolated]
        ties = choices.free & (live[network.branches.from_bus] != live[network.branches.to_bus])
        states = []
        for tie in ties.nonzero()[0][:_MOST_TIES_TRIED].tolist():
            closed = isolated.copy()
            closed[tie] = True
            if not (choices.reachable & self._supplied & ~energised(network, closed)).any():
                states.append(closed)
        return states
