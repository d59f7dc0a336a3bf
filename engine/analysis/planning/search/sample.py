"""A few rounds that stand for many, in the search for open points."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.analysis.planning.period import Loads, Period
from tieline.engine.analysis.planning.search.trial import Survey, Trial
from tieline.engine.core.arrays import Floats, Ints

_MOST_ROUNDS, _FEWEST_ROUNDS = 64, 6
_MOST_BUSES_SOLVED = 20_000
_MOST_WATCHED = 6


@dataclass(frozen=True, eq=False)
class Sample:
    loads: Loads
    weight: Floats
    """How many rounds each row stands for."""
    watched: Ints
    """The rows that come nearest to a limit, on which violations are estimated."""

    def rank(self, trial: Trial) -> tuple[float, float, float]:
        """An estimate of `Survey.rank`."""
        loss_kw = trial.flows.loss_kw
        failed, violating = self.weight[np.isnan(loss_kw)], self.weight[trial.worst > 0]
        return failed.sum(), violating.sum(), float(self.weight @ np.nan_to_num(loss_kw))


def sample_of(period: Period, surveys: list[Survey]) -> Sample:
    """The rounds that some surveyed state violates are sampled apart from the rest, and each
    survey's extremes are added. The surveys are all of the same rounds."""
    rounds = surveys[0].rounds
    worst = np.max([survey.worst for survey in surveys], axis=0)
    loss_kw = np.nan_to_num(surveys[0].loss_kw)
    size = int(np.clip(_MOST_BUSES_SOLVED // period.setup.size, _FEWEST_ROUNDS, _MOST_ROUNDS))
    extremes = list(dict.fromkeys(row for each in surveys[::-1] for row in _extremes(each)))
    weight = np.zeros(len(rounds))
    weight[extremes] = 1.0
    rest = weight == 0
    for among, key, most in ((worst > 0, worst, size // 2), (worst <= 0, loss_kw, size)):
        rows = np.flatnonzero(among & rest)
        in_order = rows[np.argsort(key[rows], kind="stable")]
        for stratum in np.array_split(in_order, min(most, len(rows))) if len(rows) else ():
            weight[stratum[len(stratum) // 2]] = len(stratum)
    chosen = np.flatnonzero(weight)
    watched = np.searchsorted(chosen, extremes[:_MOST_WATCHED])
    return Sample(period.loads(rounds[chosen]), weight[chosen], watched)


def _extremes(survey: Survey) -> list[int]:
    columns = (survey.worst, survey.highest_pu, -survey.lowest_pu, survey.loading)
    return [int(np.nanargmax(column)) for column in columns if not np.isnan(column).all()]
