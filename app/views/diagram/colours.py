"""The colours that only the diagram uses."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from tieline.app.theme import Theme
from tieline.engine.core.arrays import Ints
from tieline.engine.grid.network import Network

SHADES = 40


@dataclass(frozen=True)
class Colours:
    dead: str
    outline: str
    neutral: str
    switched: str
    storm: str
    demand: tuple[str, ...]
    voltage: tuple[str, ...]
    loading: tuple[str, ...]
    hazard: tuple[str, ...]
    share: tuple[str, ...]
    groups: tuple[str, ...]
    """For feeders and crews. None is red or grey, which mean open and dead."""


def _channels(colour: str) -> list[int]:
    return list(bytes.fromhex(colour[1:]))


@cache
def blend(colour: str, background: str, share: float) -> str:
    """An opaque tint: unlike a translucent one, it does not darken where strokes overlap."""
    pairs = zip(_channels(colour), _channels(background), strict=True)
    return "#" + bytes(round(share * top + (1 - share) * under) for top, under in pairs).hex()


def _listed(colours: str) -> tuple[str, ...]:
    return tuple(colours.split())


def _ramp(stops: str, power: float = 1.0) -> tuple[str, ...]:
    """A power under 1 spends more of the colours on small values, which most loads are."""
    channels = np.array([_channels(stop) for stop in stops.split()]).T
    at = np.linspace(0, 1, SHADES) ** power * (channels.shape[1] - 1)
    shades = np.array([np.interp(at, np.arange(len(channel)), channel) for channel in channels]).T
    return tuple("#" + shade.round().astype(np.uint8).tobytes().hex() for shade in shades)


_LIGHT = Colours(
    dead="#98a2b1",
    outline="#2b3a4f",
    neutral="#5d6b80",
    switched="#ffd84d",
    storm="#5b2aa8",
    demand=_ramp("#ffffff #9cc7f2 #3b82d6 #154a9e #071d4d", 0.55),
    voltage=_ramp("#b3300b #e89a1a #8fb53a #35a56a #1b9a9a #2b8fd1 #2f63c9 #5a3fc0 #7a1f9e"),
    loading=_ramp("#6db7d6 #3f7fcf #7a4fc0 #c43c8a #e8590c"),
    hazard=_ramp("#ffffff #d9c2f5 #9a63dd #4d1a96"),
    share=_ramp("#ffffff #a9cdf5 #2f74d0 #071d4d"),
    groups=_listed(
        "#0072b2 #e69f00 #009e73 #b5519c #3fb0e6 #8c5a2b #6a4fd0 #8a9a00 #0b6b6b #f08bb4 #1c2f80 "
        "#5fc46a"
    ),
)
_DARK = Colours(
    dead="#626e80",
    outline="#93a2b8",
    neutral="#93a2b8",
    switched="#6e5a12",
    storm="#c9a8ff",
    demand=_ramp("#19202a #1f4585 #3577d4 #86bdf7 #f4f9ff", 0.55),
    voltage=_ramp("#ff6a3d #ffb43d #c3dc5a #5fd68f #3fd0c8 #58bcff #6f95ff #a08cff #d98cff"),
    loading=_ramp("#3d7fa6 #5b9bf0 #a583f2 #f06bb5 #ffa04d"),
    hazard=_ramp("#19202a #5f32a8 #a875e8 #f1e6ff"),
    share=_ramp("#19202a #1f4585 #5f9fee #f4f9ff"),
    groups=_listed(
        "#4aa3f0 #f5b52e #2fcf9f #e083cc #9be0ff #c9925e #9d8bff #c5d63c #2ba3a3 #ffc2da #5a72e6 "
        "#a3f0a8"
    ),
)


def feeder_ranks(network: Network, feeder: Ints) -> Ints:
    """A number for each bus's feeder that stays the same when another feeder goes dead."""
    branches, sources = network.branches, network.sources.bus
    is_head = np.isin(branches.from_bus, sources) | np.isin(branches.to_bus, sources)
    is_head[feeder[feeder >= 0]] = True
    ranks: Ints = np.append(np.cumsum(is_head) - 1, 0)[feeder]
    return ranks


def colours_of(theme: Theme) -> Colours:
    return _DARK if theme.is_dark else _LIGHT
