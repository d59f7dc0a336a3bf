from itertools import combinations

import numpy as np
import pytest

from tieline.app.theme import LIGHT, THEMES, algorithm_style
from tieline.engine.problems.registry import PROBLEM_MODULES, problem_named

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
SIGHTS = {
    "typical": np.eye(3),
    "protan": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deutan": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritan": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def linear(colour):
    value = np.array(list(bytes.fromhex(colour[1:]))) / 255
    return np.where(value > 0.04045, ((value + 0.055) / 1.055) ** 2.4, value / 12.92)


def lab(colour, sight):
    x, y, z = np.cbrt(TO_XYZ @ np.clip(sight @ linear(colour), 0, 1) / TO_XYZ.sum(axis=1))
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("theme", THEMES.values(), ids=THEMES)
@pytest.mark.parametrize("problem", PROBLEM_MODULES)
def test_a_problems_algorithms_can_be_told_apart_by_everyone(problem, theme):
    styles = {name: algorithm_style(name, theme) for name in problem_named(problem).algorithms}
    for (a, one), (b, other) in combinations(styles.items(), 2):
        apart = min(
            np.linalg.norm(lab(one.colour, s) - lab(other.colour, s)) for s in SIGHTS.values()
        )
        if one.dash == other.dash:
            assert apart > 20, (a, b)
        elif one.colour != other.colour:
            assert apart > 10, (a, b)
    for name, style in styles.items():
        dim, bright = sorted(TO_XYZ[1] @ linear(c) + 0.05 for c in (style.colour, theme.panel))
        assert bright / dim >= 3, name


def test_a_new_algorithm_has_a_fixed_style_that_no_known_one_has():
    known = {algorithm_style(name, LIGHT) for name in problem_named("reconfiguration").algorithms}
    assert algorithm_style("mine", LIGHT) == algorithm_style("mine", LIGHT.scaled(2))
    assert not known & {algorithm_style(f"new-{number}", LIGHT) for number in range(100)}


@pytest.mark.parametrize("count", [3, 7, 20])
def test_settings_of_one_plug_in_differ_from_each_other_and_from_their_rivals(count):
    for first in range(20):
        ids = ["osga", "exchange", *(f"mine:memory={first + n}" for n in range(count))]
        styles = [algorithm_style(name, LIGHT, ids) for name in ids]
        assert len(set(styles)) == len(ids)
        assert len({style.colour for style in styles}) == min(len(ids), 9)
        assert len({style.dash for style in styles}) == 4
        assert styles == [algorithm_style(name, LIGHT, ids[::-1]) for name in ids]
