"""Figures that set one lane against another. Dropping load lowers the loss, so lanes are compared
only where that cannot pass for a gain."""

import math
from collections.abc import Mapping

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.track import Track

BASELINE = "fixed"
"""The lane that savings are measured against."""
SAVED = "energy_saved_kwh"
BEST_LANE = "best-hindsight"
_SAME_KW = 1e-6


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
    is_untouched = track.spans == ((1, BASELINE),) and not track["total_switch_operations"][-1]
    return track if is_untouched else None


def saving_kwh(tracks: Mapping[str, Track], round_s: float) -> dict[str, Floats]:
    """Each lane's running saving against the normal state, over the rounds in which the two leave
    the same load unserved. NaN in a round that either failed; empty with nothing to compare."""
    normal = normal_track(tracks)
    if normal is None or len(tracks) == 1:
        return {}
    normal_kw, normal_unserved_kw = normal["loss_kw"].copy(), normal["unserved_kw"].copy()
    savings = {}
    for name, track in tracks.items():
        saved_kw = normal_kw - track["loss_kw"]
        failed = np.isnan(saved_kw)
        counts = ~failed & (np.abs(track["unserved_kw"] - normal_unserved_kw) <= _SAME_KW)
        savings[name] = np.cumsum(np.where(counts, saved_kw, 0.0)) * (round_s / 3600)
        savings[name][failed] = np.nan
    return savings


def saving_share(tracks: Mapping[str, Track]) -> float:
    """The share of the normal state's loss that the live lane saves in the newest round. NaN
    without a normal state, and while either leaves load unserved."""
    live, normal = next(iter(tracks.values())), normal_track(tracks)
    if normal is None or not normal["loss_kw"][-1] > 0:
        return math.nan
    if max(live["unserved_kw"][-1], normal["unserved_kw"][-1]) > _SAME_KW:
        return math.nan
    return float(1 - live["loss_kw"][-1] / normal["loss_kw"][-1])
