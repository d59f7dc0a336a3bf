"""Figures that set one lane against another. Dropping load lowers the loss, so lanes are compared
only where that cannot pass for a gain."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.contract.track import Track

BASELINE = "fixed"
"""The lane that savings are measured against."""
SAVED = "energy_saved_kwh"
SAVING_LEFT_OUT = "saving_rounds_left_out"
BEST_LANE = "best-hindsight"
_SAME_KW = 1e-6
_OVER_SOLVED_ROUNDS = (
    *("energy_loss_kwh", "mean_loss_kw", "unserved_kwh"),
    *("lowest_voltage_pu", "highest_voltage_pu", "highest_loading_pct"),
)


def unserved_rounds(track: Track) -> Mask:
    return track["unserved_kw"] > _SAME_KW


def excess_loss_kw(tracks: Mapping[str, Track]) -> dict[str, Floats]:
    """Each lane's loss over the least, that round, of the lanes that serve at least as much."""
    loss = np.array([track["loss_kw"] for track in tracks.values()])
    unserved = np.array([track["unserved_kw"] for track in tracks.values()])
    if not unserved.any():
        return dict(zip(tracks, loss - np.fmin.reduce(loss), strict=True))
    return {
        name: own - np.fmin.reduce(np.where(unserved <= dropped + _SAME_KW, loss, np.nan))
        for name, own, dropped in zip(tracks, loss, unserved, strict=True)
    }


def normal_track(tracks: Mapping[str, Track]) -> Track | None:
    """The lane that leaves the switches as they normally are, unless the user has taken it over."""
    track = tracks.get(BASELINE)
    if track is None or track is not next(iter(tracks.values())):
        return track
    is_untouched = track.spans == ((1, BASELINE),) and not track["hand_operations"][-1]
    return track if is_untouched else None


@dataclass(frozen=True, eq=False)
class Saving:
    """The one definition of the energy saved: only rounds in which both lanes have a solution, and
    serve the same load, count."""

    counts: Mask
    so_far_kwh: Floats
    """NaN in a round that does not count."""
    normal_loss_kwh: float
    """In the rounds that count."""

    @classmethod
    def of(cls, track: Track, normal: Track, round_s: float) -> "Saving":
        saved_kw, hours = normal["loss_kw"] - track["loss_kw"], round_s / 3600
        serves_the_same = np.abs(track["unserved_kw"] - normal["unserved_kw"]) <= _SAME_KW
        counts = ~np.isnan(saved_kw) & serves_the_same
        so_far_kwh = np.where(counts, np.cumsum(np.where(counts, saved_kw, 0.0)) * hours, np.nan)
        return cls(counts, so_far_kwh, float(normal["loss_kw"].sum(where=counts)) * hours)

    @property
    def kwh(self) -> float | None:
        """None if no round counts."""
        return float(self.so_far_kwh[self.counts][-1]) if self.counts.any() else None

    @property
    def rounds_left_out(self) -> int:
        return int(np.count_nonzero(~self.counts))


def savings_of(tracks: Mapping[str, Track], round_s: float) -> dict[str, Saving]:
    """Each lane's, against the normal state. Empty if no lane is in that state."""
    normal = normal_track(tracks)
    if normal is None:
        return {}
    return {name: Saving.of(track, normal, round_s) for name, track in tracks.items()}


def saving_kwh(tracks: Mapping[str, Track], round_s: float) -> dict[str, Floats]:
    """Each lane's running saving. Empty with nothing to compare."""
    savings = savings_of(tracks, round_s) if len(tracks) > 1 else {}
    return {name: saving.so_far_kwh for name, saving in savings.items()}


def quote(column: str, track: Track, other: Track | None) -> tuple[float | None, int]:
    """One loss is set against another as the saving is. See `Problem.quote`."""
    if other is not None and column in ("loss_kw", "energy_loss_kwh", "mean_loss_kw"):
        rounds = slice(-1 if column == "loss_kw" else 0, None)
        own, others = (replace(one, table=one.table[rounds]) for one in (track, other))
        saving = Saving.of(own, others, round_s=3600)
        if saving.kwh is None or saving.normal_loss_kwh <= 0:
            return math.nan, 0
        return 100 * saving.kwh / saving.normal_loss_kwh, saving.rounds_left_out
    failed = (int(one["failed_rounds"][-1]) for one in (track, other) if one is not None)
    return None, max(failed) if column in _OVER_SOLVED_ROUNDS else 0


def saving_share(tracks: Mapping[str, Track]) -> float:
    """The share of the normal state's loss that the live lane saves in the newest round. NaN
    without a normal state, and while either leaves load unserved or has no solution."""
    live, normal = next(iter(tracks.values())), normal_track(tracks)
    if normal is None or not normal["loss_kw"][-1] > 0:
        return math.nan
    if max(live["unserved_kw"][-1], normal["unserved_kw"][-1]) > _SAME_KW:
        return math.nan
    return float(1 - live["loss_kw"][-1] / normal["loss_kw"][-1])
