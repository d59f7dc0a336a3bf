"""Run one of the algorithms on set functions of your own."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from functools import partial

import numpy as np

from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.randomness import generator
from tieline.engine.online.algorithms.learner import Learner
from tieline.engine.online.algorithms.long_run import Budget, LongRun
from tieline.engine.online.arguments import number_array, whole_number
from tieline.engine.online.comparator import Comparator
from tieline.engine.online.experiment import (
    LEARNERS,
    Experiment,
    Pair,
    each_round,
    feasible_member,
    own_functions,
    read_approximations,
    read_budgets,
)
from tieline.engine.online.objectives.own_function import OwnCallable, OwnFunction, examined
from tieline.engine.online.regret.ledger import Figures, Ledger
from tieline.engine.online.sets.feasible import FeasibleSet

_GREEDY = ("osga", "osgga")
_NO_FIGURES = Figures(*[math.nan] * len(Figures._fields))
_NO_OPTIMUM = (
    "There is no regret: the round optimum is NP-hard here, and there are too many sets to try. "
    "Pass `optima` if you know them."
)


@dataclass(frozen=True, kw_only=True, eq=False)
class OnlineRun:
    """An entry for each round. Averages are over the rounds so far; NaN is no value."""

    sets: list[frozenset[int]]
    value: Floats
    optimum: Floats
    regret: Floats
    """The round's own."""
    average_regret: Floats
    alpha: Floats
    average_alpha_regret: Floats
    regret_bound: Floats
    """On the average α-regret."""
    variation: Floats
    printed_bound: Floats
    violation: Floats
    """The average of A x − b over the sets played, for the worst constraint; 0 if all are met."""
    note: str
    """Why there is no regret or no bound."""


def run_online(
    algorithm: str,
    functions: Iterable[OwnCallable],
    feasible: FeasibleSet,
    *,
    start: Iterable[int] | None = None,
    step_size: float | None = None,
    seed: int = 0,
    budgets: Iterable[Pair] | None = None,
    approximations: Iterable[Pair] | None = None,
    optima: Iterable[Iterable[int]] | None = None,
) -> OnlineRun:
    """Minimise one function a round, each seen only after that round's set is played.

    `algorithm` is osga, osgga, ospgd, bogd, bandit or long-run. A function takes a frozenset of
    elements, numbered from 0, and returns a number. The last three arguments have an entry for
    each round: (A, b) to be met on average; (weights, β) for osga or (c, γ) for osgga; and the
    sets to measure regret against.
    """
    name = _algorithm_name(algorithm, step_size, budgets, approximations)
    if isinstance(feasible, type) or not hasattr(feasible, "lightest") or not feasible.size:
        raise InputError("feasible must be a feasible set with elements, such as AllSubsets(5).")
    own = own_functions(functions, feasible.size)
    member = partial(feasible_member, feasible)
    experiment = Experiment(
        feasible=feasible,
        start=feasible.lightest(np.ones(feasible.size))
        if start is None
        else member(start, "start"),
        rounds=len(own),
        step_size=None if step_size is None else _positive(step_size),
        approximations=read_approximations(approximations, len(own), feasible.size),
    )
    return _play(
        LEARNERS[name](experiment),
        own,
        Comparator(feasible),
        whole_number(seed, "the seed", 0),
        read_budgets(budgets, len(own), feasible.size),
        each_round(optima, "optima", len(own), member),
    )


def _algorithm_name(
    algorithm: str, step_size: object, budgets: object, approximations: object
) -> str:
    """Refuses an argument that the algorithm would ignore."""
    name = str(algorithm).casefold()
    if name not in LEARNERS:
        raise InputError(unknown("algorithm", str(algorithm), LEARNERS))
    if name in _GREEDY and step_size is not None:
        raise InputError(f"{name} takes no step_size.")
    if name not in _GREEDY and approximations is not None:
        raise InputError(f"{name} takes no approximations: they are for osga and osgga.")
    if name == "long-run" and budgets is None:
        raise InputError("long-run needs budgets: a pair (A, b) for each round.")
    return name


def _positive(step_size: float) -> float:
    size = float(number_array(step_size, "step_size", ()))
    if size <= 0.0:
        raise InputError(f"step_size must be above 0, not {quoted(step_size)}.")
    return size


def _play(
    learner: Learner,
    functions: list[OwnFunction],
    comparator: Comparator,
    seed: int,
    budgets: list[Budget],
    optima: list[Mask],
) -> OnlineRun:
    ledger, sets, rows = Ledger(), [], []
    has_optima = is_submodular = True
    for index, own in enumerate(functions):
        played = learner.choose(generator(seed, "online/draw", index + 1))
        f, passed = examined(own, generator(seed, "online/check", index + 1))
        if is_submodular and not passed:
            is_submodular = False
            ledger.drop(f"There is no bound from {own.name} on: it is not submodular.")
        budget = budgets[index] if budgets else None
        step = learner.observe(f, budget) if isinstance(learner, LongRun) else learner.observe(f)
        optimum = optima[index] if optima else comparator.optimum(f, passed, budget)
        value, least = own.value(played), math.nan if optimum is None else own.value(optimum)
        figures = _NO_FIGURES
        if optimum is None:
            has_optima = False
        elif has_optima:
            figures = ledger.record(value, least, optimum, step)
        sets.append(played)
        rows.append((value, least, *figures))
    return OnlineRun(
        sets=[frozenset(np.flatnonzero(members).tolist()) for members in sets],
        **dict(zip(("value", "optimum", *Figures._fields), np.transpose(rows), strict=True)),
        violation=_violation(sets, budgets),
        note=ledger.note if has_optima else _NO_OPTIMUM,
    )


def _violation(sets: list[Mask], budgets: list[Budget]) -> Floats:
    if not budgets:
        return np.zeros(len(sets))
    excess = [budget.excess(members) for members, budget in zip(sets, budgets, strict=True)]
    worst: Floats = np.cumsum(excess, axis=0).max(axis=1).clip(min=0.0)
    return worst / np.arange(1, len(sets) + 1)
