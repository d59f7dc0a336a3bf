"""Randomness keyed by seed, stream and round, so that no lane or rewind changes another's."""

import zlib

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Shared


def generator(seed: int, stream: str, round_number: int = 0) -> np.random.Generator:
    """A fresh generator that depends on these three and nothing else."""
    return np.random.default_rng((seed, zlib.crc32(stream.encode()), round_number))


def sampled_rounds(seed: int, stream: str, rounds: int, most: int) -> dict[int, int]:
    """A round drawn from each equal stretch of a run, and how many rounds it stands for. A fixed
    stride could fall in step with a daily shape."""
    count = min(rounds, most)
    edges: Ints = 1 + np.arange(count + 1) * rounds // count
    drawn = generator(seed, stream).integers(edges[:-1], edges[1:])
    return dict(zip(drawn.tolist(), np.diff(edges).tolist(), strict=True))


class Perlin(Shared):
    """`size` independent Perlin noises in [−1, 1], each with a lattice point every `period`
    rounds at its own random phase."""

    def __init__(self, seed: int, stream: str, size: int, period_rounds: float) -> None:
        self._seed, self._stream, self._period_rounds = seed, stream, period_rounds
        self._phase = generator(seed, f"{stream}/phase").random(size)
        self._slopes: tuple[int, Floats] = (-1, np.empty(0))

    def at(self, round_number: int) -> Floats:
        cell, into_cell = divmod(round_number / self._period_rounds, 1.0)
        slopes = self._slopes_from(int(cell))
        position = self._phase + into_cell
        crossed = position >= 1.0
        position -= crossed
        left, right = np.where(crossed, slopes[1:], slopes[:2])
        fade = position * position * position * (position * (6.0 * position - 15.0) + 10.0)
        rising = left * position
        # With slopes in [−1, 1] the raw noise peaks at ½.
        noise: Floats = 2.0 * (rising + fade * (right * (position - 1.0) - rising))
        return noise

    def _slopes_from(self, cell: int) -> Floats:
        cached_cell, slopes = self._slopes
        if cached_cell != cell:
            size = len(self._phase)
            slopes = np.array(
                [
                    generator(self._seed, self._stream, cell + k).uniform(-1, 1, size)
                    for k in range(3)
                ]
            )
            self._slopes = (cell, slopes)
        return slopes
