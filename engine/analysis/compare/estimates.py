"""Means over seeds, with Student's 95 % interval."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass, replace

_UPPER_QUANTILE = 0.975


@dataclass(frozen=True)
class Estimate:
    mean: float | None
    margin: float | None
    """How far the interval reaches on either side. It takes two seeds."""
    seeds: int
    """Those in which the figure had a value."""
    is_difference: bool = False
    seeds_left_out: int = 0
    rounds_left_out: float = 0.0
    """Of a total, in the mean. Of a difference, the more of the two."""

    @property
    def leaves_some_out(self) -> bool:
        return self.mean is not None and bool(self.rounds_left_out or self.seeds_left_out)

    @property
    def low(self) -> float | None:
        return None if self.mean is None or self.margin is None else self.mean - self.margin

    @property
    def high(self) -> float | None:
        return None if self.mean is None or self.margin is None else self.mean + self.margin

    @property
    def excludes_zero(self) -> bool:
        return self.mean is not None and self.margin is not None and abs(self.mean) > self.margin

    def text(self) -> str:
        """To the margin's second digit, since the mean's further digits are chance."""
        if self.mean is None:
            return "-"
        if self.margin:
            decimals = 1 - math.floor(math.log10(self.margin))
        elif self.mean == round(self.mean):
            decimals = 0
        else:
            decimals = 4 - math.floor(math.log10(abs(self.mean)))
        decimals = min(max(decimals, 0), 6)
        mean = f"{self.mean:{'+' * (self.is_difference and self.mean != 0)}z,.{decimals}f}"
        return f"{mean} ± {self.margin:,.{decimals}f}" if self.margin else mean


def estimate(values: Iterable[float | None]) -> Estimate:
    given = list(values)
    known = [float(value) for value in given if value is not None]
    unknown = len(given) - len(known)
    if len(known) < 2:
        return Estimate(known[0] if known else None, None, len(known), seeds_left_out=unknown)
    from scipy.special import stdtrit

    # `statistics` sums exactly, so equal values have a margin of exactly 0.
    standard_error = statistics.stdev(known) / math.sqrt(len(known))
    margin = float(stdtrit(len(known) - 1, _UPPER_QUANTILE)) * standard_error
    return Estimate(statistics.mean(known), margin, len(known), seeds_left_out=unknown)


def paired(values: Iterable[float | None], references: Iterable[float | None]) -> Estimate:
    """Each seed's value less its reference, so that what the seed did to both drops out."""
    pairs = zip(values, references, strict=True)
    differences = (None if one is None or other is None else one - other for one, other in pairs)
    return replace(estimate(differences), is_difference=True)
