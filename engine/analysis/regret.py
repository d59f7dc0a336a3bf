"""Regret added up from a chosen round, and in kW. NaN is a round that has none."""

from collections.abc import Mapping

import numpy as np

from tieline.engine.core.arrays import Floats
from tieline.engine.core.contract.track import Track
from tieline.engine.problems.reconfiguration.accounts.savings import excess_loss_kw

_SAME_KW = 1e-6


def each_round(regret: Floats, first: int) -> Floats:
    counted = regret.copy()
    counted[: first - 1] = np.nan
    return counted


def total(regret: Floats, first: int) -> Floats:
    return _so_far(regret, first)[0]


def average(regret: Floats, first: int) -> Floats:
    sums, rounds = _so_far(regret, first)
    return sums / rounds


def _so_far(regret: Floats, first: int) -> tuple[Floats, Floats]:
    """The sum, which is NaN until a round counts, and the number of rounds that have counted."""
    counted = each_round(regret, first)
    is_missing = np.isnan(counted)
    counted[is_missing] = 0.0
    sums, rounds = counted.cumsum(), (~is_missing).cumsum(dtype=float)
    sums[: np.searchsorted(rounds, 1)] = np.nan
    return sums, rounds


def first_round_share(regret: Floats) -> float:
    """Of the total. Round 1 is played before anything has been seen."""
    whole = float(np.nansum(regret))
    return float(regret[0]) / whole if whole > 0 else 0.0


def loss_regret_kw(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    """Each lane's loss over the round's least. Dropping load lowers the loss, so a lane has none
    in a round in which another serves more."""
    least_unserved_kw = np.fmin.reduce([track["unserved_kw"] for track in tracks.values()])
    return {
        lane: np.where(tracks[lane]["unserved_kw"] <= least_unserved_kw + _SAME_KW, excess, np.nan)
        for lane, excess in excess_loss_kw(tracks).items()
    }


def miss_kw(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    """A fleet's regret against meeting its setpoint exactly."""
    return {lane: np.abs(own["power_kw"] - own["setpoint_kw"]) for lane, own in tracks.items()}
