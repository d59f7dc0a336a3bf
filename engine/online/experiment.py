"""What a researcher asks for, checked; and the table of the algorithms that can be asked for."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.online.algorithms.bandit import Bandit
from tieline.engine.online.algorithms.descent import BOGD, OSPGD
from tieline.engine.online.algorithms.greedy import OSGA, OSGGA
from tieline.engine.online.algorithms.learner import Learner
from tieline.engine.online.algorithms.long_run import Budget, LongRun
from tieline.engine.online.arguments import mask_of, matrix_array, number_array
from tieline.engine.online.functions import Modular, SetFunction, extreme_marginals
from tieline.engine.online.objectives.approximations import Approximation, GenericApproximation
from tieline.engine.online.objectives.own_function import OwnFunction
from tieline.engine.online.sets.feasible import AllSubsets, FeasibleSet

Pair: TypeAlias = tuple[ArrayLike, ArrayLike]
_Item = TypeVar("_Item")


@dataclass(frozen=True, kw_only=True, eq=False)
class Experiment:
    feasible: FeasibleSet
    start: Mask
    rounds: int
    step_size: float | None = None
    approximations: Sequence[tuple[Floats, float]] = ()
    """For each round, weights and their factor."""


def _osga(experiment: Experiment) -> Learner:
    given = iter(experiment.approximations)

    def next_given(f: SetFunction, feasible: FeasibleSet) -> Approximation:
        weights, beta = next(given)
        return Approximation(Modular(weights, f.value(np.zeros(f.size, dtype=bool))), beta)

    own = (next_given,) if experiment.approximations else ()
    return OSGA(experiment.feasible, experiment.start, *own)


def _osgga(experiment: Experiment) -> Learner:
    given = iter(experiment.approximations)

    def next_given(f: SetFunction, feasible: FeasibleSet) -> GenericApproximation:
        costs, gamma = next(given)
        if costs.min() < 0.0:
            raise InputError("the costs of a generic approximation cannot be negative.")
        return GenericApproximation(costs, gamma, float(np.abs(extreme_marginals(f)).max()))

    own = (next_given,) if experiment.approximations else ()
    return OSGGA(experiment.feasible, experiment.start, *own)


def _bandit(experiment: Experiment) -> Learner:
    if not isinstance(experiment.feasible, AllSubsets):
        raise InputError("bandit feedback takes no constraints: use AllSubsets.")
    return Bandit(experiment.start, experiment.rounds, experiment.step_size)


LEARNERS: dict[str, Callable[[Experiment], Learner]] = {
    "osga": _osga,
    "osgga": _osgga,
    "ospgd": lambda e: OSPGD(e.feasible, e.start, e.step_size),
    "bogd": lambda e: BOGD(e.feasible, e.start, e.step_size),
    "bandit": _bandit,
    "long-run": lambda e: LongRun(e.feasible, e.start, e.rounds, e.step_size),
}


def own_functions(functions: Iterable[Any], size: int) -> list[OwnFunction]:
    if not isinstance(functions, Iterable):
        raise InputError("functions must be a sequence, with one for each round: [f] * 100.")
    listed = list(islice(functions, MAX_ROUNDS + 1))
    if not 0 < len(listed) <= MAX_ROUNDS:
        raise InputError(f"there must be from 1 to {MAX_ROUNDS:,} functions, one for each round.")
    for number, function in enumerate(listed, 1):
        if not callable(function):
            raise InputError(f"round {number}'s function is {quoted(function)}, not a callable.")
    return [OwnFunction(f, size, f"round {n}'s function") for n, f in enumerate(listed, 1)]


def each_round(
    items: Iterable[Any] | None, what: str, rounds: int, read: Callable[[Any, str], _Item]
) -> list[_Item]:
    """One checked item for each round, or none at all."""
    if items is None:
        return []
    listed = list(islice(items, rounds + 1)) if isinstance(items, Iterable) else []
    if len(listed) != rounds:
        raise InputError(f"{what} must have one entry for each of the {rounds} rounds.")
    return [read(item, f"{what}[{index}]") for index, item in enumerate(listed)]


def feasible_member(feasible: FeasibleSet, elements: Iterable[int], what: str) -> Mask:
    members = mask_of(elements, what, feasible.size)
    if not feasible.contains(members):
        raise InputError(f"{what} is not in the feasible set.")
    return members


def read_budgets(budgets: Iterable[Pair] | None, rounds: int, size: int) -> list[Budget]:
    def read(pair: Pair, what: str) -> Budget:
        rows, limits = _pair(pair, what, "(A, b)")
        matrix = matrix_array(rows, f"A in {what}", size)
        return Budget(matrix, number_array(limits, f"b in {what}", (len(matrix),)))

    listed = each_round(budgets, "budgets", rounds, read)
    if len({len(budget.limits) for budget in listed}) > 1:
        raise InputError("budgets must have the same number of constraints in every round.")
    return listed


def read_approximations(
    approximations: Iterable[Pair] | None, rounds: int, size: int
) -> list[tuple[Floats, float]]:
    def read(pair: Pair, what: str) -> tuple[Floats, float]:
        weights, given_factor = _pair(pair, what, "(weights, factor)")
        factor = float(number_array(given_factor, f"the factor in {what}", ()))
        if factor < 1.0:
            raise InputError(f"the factor in {what} must be 1 or more, not {factor:g}.")
        return number_array(weights, f"the weights in {what}", (size,)), factor

    return each_round(approximations, "approximations", rounds, read)


def _pair(pair: Pair, what: str, form: str) -> Pair:
    if not isinstance(pair, tuple | list) or len(pair) != 2:
        raise InputError(f"{what} must be a pair {form}, not {quoted(pair)}.")
    return pair
