import math
import re
import subprocess
import sys
from decimal import Decimal
from fractions import Fraction
from itertools import repeat
from pathlib import Path

import numpy as np
import pytest

from tieline.engine import (
    AllSubsets,
    Cardinality,
    InputError,
    LinearConstraints,
    SpanningTrees,
    VertexCover,
    run_online,
)

DOCS = Path(__file__).parents[3] / "docs"
THREE = AllSubsets(3)


def test_the_docs_example_is_short_and_its_bounds_hold():
    section = (
        (DOCS / "reference" / "python.md").read_text("utf-8").split("## Your own set functions")[1]
    )
    example = re.search(r"```python\n(.*?)```", section, re.DOTALL)[1]
    printed = []
    exec(example, {"print": lambda *row: printed.append(row)})
    assert len(example.splitlines()) < 20
    assert [name for name, *_ in printed] == ["osga", "ospgd"]
    assert all(0 < regret <= bound for *_, regret, bound in printed)


def test_the_algorithms_page_names_code_that_exists():
    page = (DOCS / "methods" / "algorithms.md").read_text("utf-8")
    places = re.findall(r"\[`(\w+)`\]\(\.\./\.\./([\w/]+\.py)\)", page)
    assert len(places) > 20
    for name, path in places:
        assert re.search(rf"(def|class) {name}\b", (DOCS.parent / path).read_text("utf-8")), name


def test_the_public_names_load_neither_qt_nor_scipy():
    code = (
        "import sys, tieline.engine; assert 'numpy' not in sys.modules\n"
        "from tieline.engine import AllSubsets, SpanningTrees, run_online\n"
        "run_online('ospgd', [len] * 2, SpanningTrees([(0, 1), (1, 2), (2, 0)]))\n"
        "assert not {'PySide6', 'scipy', 'networkx'} & set(sys.modules)"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    "bad", [math.nan, math.inf, -math.inf, np.float32("nan"), None, "1", 1j, [1], 10**400, 1e200]
)
@pytest.mark.parametrize("size", [3, 12])
def test_a_value_that_is_no_number_is_refused_with_its_round_and_set(bad, size):
    functions = [len, lambda s: bad if s == {1} else len(s)]
    with pytest.raises(InputError, match=r"round 2's function returned .* set of \[1\]"):
        run_online("osga", functions, AllSubsets(size))


@pytest.mark.parametrize("number", [int, bool, Fraction, Decimal, np.float32, np.bool_, np.array])
def test_any_kind_of_number_will_do(number):
    run = run_online("osga", [lambda s: number(0 not in s)] * 2, AllSubsets(1))
    assert run.value.tolist() == [1.0, 0.0]


def test_the_functions_own_error_comes_through_with_the_set_that_caused_it():
    with pytest.raises(ZeroDivisionError) as caught:
        run_online("osga", [lambda s: 1 / len(s)], THREE)
    assert caught.value.__notes__ == ["Raised by round 1's function for the empty set."]


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Cardinality(3, at_least=4), "feasible set is empty"),
        (lambda: Cardinality(5, at_least=3, at_most=2), "feasible set is empty"),
        (lambda: LinearConstraints([2, 2], at_least=1, at_most=1), "feasible set is empty"),
        (lambda: LinearConstraints([1, 1], at_least=2, at_most=1), "feasible set is empty"),
        (lambda: LinearConstraints([0, 0], at_least=1), "feasible set is empty"),
        (lambda: LinearConstraints([[1, 2], [1]], at_most=1), "finite numbers"),
        (lambda: LinearConstraints([1, math.nan], at_most=1), "finite numbers"),
        (lambda: LinearConstraints([[1, 1]], at_most=[1, 2]), "shape"),
        (lambda: AllSubsets(0), "1 or more"),
        (lambda: AllSubsets(2.5), "whole number"),
        (lambda: AllSubsets(10**12), "limit"),
        (lambda: SpanningTrees([("a", "b")]), "pairs of node numbers"),
        (lambda: SpanningTrees([(0, 1, 2)]), "pairs of node numbers"),
        (lambda: SpanningTrees(5), "pairs of node numbers"),
        (lambda: SpanningTrees([(0, 1), (1, 2)], banned=[0]), "a flag for each"),
        (lambda: VertexCover([(0, 5)], size=3), "6 or more"),
        (lambda: VertexCover([(0, 10**12)]), "limit"),
        (lambda: run_online("osgaa", [len], THREE), "Did you mean 'osga'"),
        (lambda: run_online("osga", len, THREE), "one for each round"),
        (lambda: run_online("osga", [], THREE), "one for each round"),
        (lambda: run_online("osga", repeat(len), THREE), "one for each round"),
        (lambda: run_online("osga", [3], THREE), "not a callable"),
        (lambda: run_online("osga", [len], 3), "must be a feasible set"),
        (lambda: run_online("osga", [len], AllSubsets), "must be a feasible set"),
        (lambda: run_online("osga", [len], SpanningTrees([])), "with elements"),
        (lambda: run_online("osga", [len], THREE, start={3}), "from 0 to 2"),
        (lambda: run_online("osga", [len], THREE, start=[True, False, True]), "from 0 to 2"),
        (lambda: run_online("osga", [len], Cardinality(3, at_least=1), start=()), "not in the"),
        (lambda: run_online("osga", [len], THREE, step_size=1), "takes no step_size"),
        (lambda: run_online("osga", [len], THREE, approximations=[([1] * 3, 0.5)]), "1 or more"),
        (lambda: run_online("ospgd", [len], THREE, step_size=0), "above 0"),
        (lambda: run_online("ospgd", [len], THREE, seed=-1), "seed"),
        (lambda: run_online("bandit", [len], Cardinality(3, at_most=1)), "no constraints"),
        (lambda: run_online("long-run", [len], THREE), "needs budgets"),
        (lambda: run_online("long-run", [len] * 2, THREE, budgets=[([1] * 3, 1)]), "2 rounds"),
        (lambda: run_online("long-run", [len], THREE, budgets=[([1, 1], 1)]), "column for each"),
    ],
)
def test_bad_input_gets_a_clear_error(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize("size", [4, 12])
def test_a_function_that_is_not_submodular_runs_without_a_bound(size):
    run = run_online("osga", [len, lambda s: len(s) ** 2 - size * 1.5 * len(s)], AllSubsets(size))
    assert run.optimum[1] == -((0.75 * size) ** 2)
    assert np.isnan(run.regret_bound).tolist() == [False, True]
    assert "round 2" in run.note and "not submodular" in run.note


def test_a_large_function_is_minimised_without_trying_every_set():
    def f(chosen):
        return 3 * math.sqrt(len(chosen)) + sum(1 if i % 2 else -1 for i in chosen)

    run = run_online("osga", [f] * 2, AllSubsets(40))
    assert run.sets[1] == set(range(0, 40, 2)) and run.regret[1] == 0


def test_regret_is_left_out_where_the_optimum_cannot_be_found_unless_it_is_given():
    functions, half = [lambda s: math.sqrt(sum(s))] * 2, Cardinality(30, at_least=15, at_most=15)
    run = run_online("osgga", functions, half)
    assert np.isnan(run.regret).all() and "optima" in run.note and len(run.sets[1]) == 15
    told = run_online("osgga", functions, half, optima=[range(15)] * 2)
    assert told.optimum[1] == math.sqrt(105) and np.isfinite(told.regret_bound).all()


def test_the_seed_fixes_the_draws():
    def sets(seed):
        return run_online("bandit", [len] * 20, THREE, seed=seed).sets

    assert sets(1) == sets(1) != sets(2)
