"""The paper's figures beside ours, and its claims put to the test in every seed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from statistics import fmean, stdev
from typing import Literal, TypeAlias

import numpy as np

from tieline.engine.grid.topology import is_radial
from tieline.engine.online.functions import extreme_marginals
from tieline.engine.paper.runs import (
    LOAD_NOISE,
    SETPOINT_NOISE,
    PaperTrial,
    extra_loss_percent,
    rmse_kw,
)
from tieline.engine.problems.demand_response.objective import Tracking
from tieline.engine.simulation.frame import Frame

Measure: TypeAlias = Callable[[PaperTrial], float]
Verdict: TypeAlias = Literal["holds", "holds in most seeds", "does not hold"]

_SMALL_GAP_PERCENT = 0.2
_CONSIDERABLY_FASTER = 2.0
_FADING = 0.82
"""A round's regret in the last quarter of a run over that in the second is 1 if the total grows
as T, and 0.65 if as √T. This is halfway."""

CHOICES = (
    f"Noise is Perlin noise: up to {SETPOINT_NOISE.amplitude:.0%} of the fleet's mean power on the "
    f"setpoint, with a period of {SETPOINT_NOISE.period:g} rounds; and up to "
    f"{LOAD_NOISE.amplitude:.0%} of each bus's load, with a period of {LOAD_NOISE.period:g} rounds "
    "of 15 minutes. The fleet's parameters and the step sizes are ours too.",
    "Backup control latches: a load that leaves its deadband stays forced until it is back at its "
    "setting. We chose that because it gives the paper's order; without it, loads chatter at the "
    "band's edge.",
    "The demand-response optimum is taken on OSPGD's temperatures, as the paper plots it. On its "
    "own temperatures it tracks far more closely.",
    "bOGD's draw is repaired to a tree by Kruskal's method, in order of drawn bit, x, then last "
    "current. The paper does not describe its projection, and the comparison with OSGA turns on "
    "it: the blind repair breaks ties at random.",
    "OSGA and bOGD play the normal state in round 1, having seen nothing. Hindsight does not.",
    "SOCR-9SW frees lines 7, 9, 14, 32 and 33 to 37, and solves the AC flow of each radial state "
    "in place of the cone model.",
)


@dataclass(frozen=True, kw_only=True)
class PaperFigure:
    """One figure. The field names are its JSON keys."""

    label: str
    paper: float
    mean: float
    standard_deviation: float | None
    low: float
    high: float
    by_seed: list[float]


@dataclass(frozen=True, kw_only=True)
class ClaimFinding:
    """One claim. The field names are its JSON keys."""

    claim: str
    verdict: Verdict
    seeds_held: int
    evidence: str
    """With the means over the seeds."""


@dataclass(frozen=True)
class _Claim:
    text: str
    holds: Callable[..., bool]
    """Given one seed's value of each measure."""
    evidence: str
    """With a place for each measure."""
    measures: tuple[Measure, ...]


def comparisons(trials: Sequence[PaperTrial]) -> dict[str, PaperFigure]:
    found = {}
    for key, (label, paper, measure) in _FIGURES.items():
        values = list(map(measure, trials))
        found[key] = PaperFigure(
            label=label,
            paper=paper,
            mean=fmean(values),
            standard_deviation=stdev(values) if len(values) > 1 else None,
            low=min(values),
            high=max(values),
            by_seed=values,
        )
    return found


def findings(trials: Sequence[PaperTrial]) -> dict[str, ClaimFinding]:
    found = {}
    for key, claim in _CLAIMS.items():
        values = [[measure(trial) for measure in claim.measures] for trial in trials]
        held = sum(bool(claim.holds(*row)) for row in values)
        found[key] = ClaimFinding(
            claim=claim.text,
            verdict=verdict(held, len(trials)),
            seeds_held=held,
            evidence=claim.evidence.format(*np.mean(values, axis=0)),
        )
    return found


def verdict(seeds_held: int, seeds: int) -> Verdict:
    if seeds_held == seeds:
        return "holds"
    return "holds in most seeds" if seeds_held > seeds / 2 else "does not hold"


def _over_hindsight(lane: str, first_round: int = 1) -> Measure:
    return lambda trial: extra_loss_percent(trial.large, lane, "osga-hindsight", first_round)


def _over_osga(lane: str) -> Measure:
    return lambda trial: extra_loss_percent(trial.small, lane, "osga")


def _rounds_over(bound: str) -> Measure:
    def count(trial: PaperTrial) -> float:
        track = trial.large.live_track
        return int((track["average_regret"] > track[bound] * (1 + 1e-9)).sum())

    return count


def _rounds_not_radial(trial: PaperTrial) -> float:
    network, played = trial.large.setup.network, list(trial.large.live_track.members)
    return sum(
        played.count(opened)
        for opened in set(played)
        if not is_radial(network, ~np.isin(network.branches.ids, opened))
    )


def _loads_with_rising_returns(trial: PaperTrial) -> float:
    """In round 1, when every load is flexible. A submodular function has none."""
    power_kw, setpoint_kw = trial.fleet.setup.power_kw, trial.fleet.live_track["setpoint_kw"][0]
    total_kw = float(power_kw.sum())
    first, last = extreme_marginals(Tracking(power_kw, 0.0, total_kw, setpoint_kw, total_kw))
    return int((last > first).sum())


def _regret_claims(
    name: str, unit: str, run: Callable[[PaperTrial], Frame]
) -> tuple[_Claim, _Claim]:
    def quarter(trial: PaperTrial, number: int) -> float:
        return float(np.nanmean(np.array_split(run(trial).live_track["regret"], 4)[number - 1]))

    falls = _Claim(
        f"{name}'s time-averaged regret falls.",
        lambda early, final: final < early,
        f"It is {{0:.3g}}{unit} after a quarter of the run, and {{1:.3g}}{unit} at the end.",
        (partial(quarter, number=1), lambda trial: run(trial).live_track["average_regret"][-1]),
    )
    vanishes = _Claim(
        f"{name}'s time-averaged regret vanishes: its regret is sublinear.",
        lambda second, last: last <= _FADING * second,
        f"A round adds {{0:.3g}}{unit} in the second quarter of the run and {{1:.3g}}{unit} in the "
        f"last. The test asks for a fall of {1 - _FADING:.0%}, half of what a √T regret shows.",
        (partial(quarter, number=2), partial(quarter, number=4)),
    )
    return falls, vanishes


_OSPGD_RMSE, _BOGD_RMSE = partial(rmse_kw, lane="ospgd"), partial(rmse_kw, lane="bogd")
_OSGA_GAP, _STATIC_GAP = _over_hindsight("osga"), _over_hindsight("static-hindsight")
_OSGA_LATER_GAP = _over_hindsight("osga", first_round=2)
_OSPGD_FALLS, _OSPGD_VANISHES = _regret_claims("OSPGD", "", lambda trial: trial.fleet)
_OSGA_FALLS, _OSGA_VANISHES = _regret_claims("OSGA", " A", lambda trial: trial.large)

_FIGURES: dict[str, tuple[str, float, Measure]] = {
    "optimum_rmse_kw": (
        "Tracking RMSE, round optimum, kW",
        1.406,
        partial(rmse_kw, lane="ospgd", column="best_power_kw"),
    ),
    "ospgd_rmse_kw": ("Tracking RMSE, OSPGD, kW", 3.227, _OSPGD_RMSE),
    "bogd_rmse_kw": ("Tracking RMSE, bOGD, kW", 6.928, _BOGD_RMSE),
    "osga_extra_loss_percent": ("135b8f loss over OSGA*t, OSGA, %", 0.038, _OSGA_GAP),
    "static_extra_loss_percent": ("135b8f loss over OSGA*t, OSGA*, %", 1.545, _STATIC_GAP),
}

_CLAIMS = {
    "ospgd_beats_bogd": _Claim(
        "OSPGD tracks the setpoint better than bOGD.",
        lambda ospgd, bogd: ospgd < bogd,
        "Its RMSE is {0:.2f} kW against {1:.2f} kW, with the backup latch.",
        (_OSPGD_RMSE, _BOGD_RMSE),
    ),
    "ospgd_regret_falls": _OSPGD_FALLS,
    "ospgd_regret_vanishes": _OSPGD_VANISHES,
    "demand_response_is_submodular": _Claim(
        "The demand-response objective is submodular, so Theorem 2 applies.",
        lambda rising: not rising,
        "In round 1, {0:.3g} loads add more to the set of all the others than to the empty set. "
        "Submodularity allows none.",
        (_loads_with_rising_returns,),
    ),
    "osga_regret_falls": _OSGA_FALLS,
    "osga_regret_vanishes": _OSGA_VANISHES,
    "theorem_1_as_printed": _Claim(
        "OSGA's regret is within the bound of Theorem 1.",
        lambda printed, corrected: not printed,
        "On 135b8f it is over the printed bound, which leaves out round 1, in {0:.0f} rounds, "
        "and over the corrected bound in {1:.0f}.",
        (_rounds_over("printed_bound"), _rounds_over("regret_bound")),
    ),
    "osga_beats_bogd": _Claim(
        "OSGA loses less than bOGD.",
        lambda repaired, blind: repaired > 0,
        "On 33b1f, bOGD's loss is {0:+.2f} % over OSGA's with our repair, and {1:+.0f} % with a "
        "blind one.",
        (_over_osga("bogd"), _over_osga("bogd-blind")),
    ),
    "osga_is_much_faster": _Claim(
        "OSGA is considerably faster than bOGD.",
        lambda osga, bogd: _CONSIDERABLY_FASTER * osga <= bogd,
        "A round on 33b1f takes {0:.2f} ms against {1:.2f} ms, power flows included; our repair "
        "may be cheaper than the paper's projection. The test asks for "
        f"{_CONSIDERABLY_FASTER:g} times as fast.",
        (lambda trial: trial.ms_per_round["osga"], lambda trial: trial.ms_per_round["bogd"]),
    ),
    "osga_beats_static": _Claim(
        "OSGA loses less than OSGA*, the single tree of least regret.",
        lambda extra: extra > 0,
        "On 135b8f, OSGA*'s loss is {0:+.3f} % over OSGA's.",
        (lambda trial: extra_loss_percent(trial.large, "static-hindsight", "osga"),),
    ),
    "osga_is_near_hindsight": _Claim(
        "OSGA's loss is close to that of the round optimum, OSGA*t.",
        lambda whole, later: abs(whole) < _SMALL_GAP_PERCENT,
        "On 135b8f the gap is {0:+.3f} %, and {1:+.3f} % without round 1. The test asks for "
        f"under {_SMALL_GAP_PERCENT:g} %.",
        (_OSGA_GAP, _OSGA_LATER_GAP),
    ),
    "osga_is_radial": _Claim(
        "OSGA always keeps the network radial.",
        lambda rounds: not rounds,
        "On 135b8f, {0:.0f} rounds have a loop or a bus without supply.",
        (_rounds_not_radial,),
    ),
    "osga_is_feasible": _Claim(
        "OSGA's trees meet the AC power flow's constraints.",
        lambda violations, failures, lowest: not violations and not failures,
        "On 135b8f, {0:.0f} rounds break a limit and {1:.0f} have no solution. The lowest voltage "
        "is {2:.3f} pu, against the case's limit of 0.95; the paper names no limit.",
        (
            lambda trial: trial.large.live_track["violation_rounds"][-1],
            lambda trial: trial.large.live_track["failed_rounds"][-1],
            lambda trial: trial.large.live_track["lowest_voltage_pu"][-1],
        ),
    ),
}
