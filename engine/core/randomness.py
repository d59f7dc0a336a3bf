"""Randomness keyed by seed, stream and round, so that no lane or rewind changes another's."""

import zlib

import numpy as np

from tieline.engine.core.arrays import Floats, Ints, Shared, frozen

_MOST_ROUNDS_AHEAD, _MOST_VALUES_AHEAD = 32, 5000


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
        self._ahead: tuple[int, Floats] = (0, np.empty((0, size)))
        """A round, and a row for each from it on: a few rounds take little longer than one."""

    def at(self, round_number: int) -> Floats:
        first, rows = self._ahead
        if not 0 <= round_number - first < len(rows):
            first, rows = self._ahead = round_number, frozen(self._rows_from(round_number))
        noise: Floats = rows[round_number - first]
        return noise

    def _rows_from(self, round_number: int) -> Floats:
        """Up to the next lattice point, at most."""
        count = max(1, min(_MOST_ROUNDS_AHEAD, _MOST_VALUES_AHEAD // max(1, len(self._phase))))
        cells, into_cell = np.divmod((round_number + np.arange(count)) / self._period_rounds, 1.0)
        slopes = self._slopes_from(int(cells[0]))
        position = self._phase + into_cell[cells == cells[0], None]
        crossed = position >= 1.0
        position -= crossed
        left, right = np.where(crossed, slopes[1:, None], slopes[:2, None])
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
