"""The paper's bounds as printed. Each can fail; `bounds` has the ones that hold."""

import math


def theorem_1(lipschitz: float, variation: float) -> float:
    """(αL/β) Ṽ_T at α = β, which is also Corollary 1."""
    return lipschitz * variation


def corollary_2(
    alpha: float, largest_cost: float, lipschitz: float, least_value: float, variation: float
) -> float:
    """4α² L̃ᵍ L Ṽᵍ_T / ((1 + α) ν). It needs ν > 0."""
    if not least_value > 0.0:
        return math.nan
    return 4 * alpha**2 * largest_cost * lipschitz * variation / ((1 + alpha) * least_value)


def theorem_2(size: int, rounds: int, delta: float, magnitude: float, variation: float) -> float:
    """(√n δ V_T + 5n/(2δ) + 4Mδ) √T, before the factor α."""
    terms = math.sqrt(size) * delta * variation + 5 * size / (2 * delta) + 4 * magnitude * delta
    return terms * math.sqrt(rounds)


def corollary_3_term(rounds: int, delta: float, magnitude: float, risk: float) -> float:
    """2Mδ log(1/ε) √T, which Corollary 3 adds for the regret of the actual draws."""
    return 2 * magnitude * delta * math.log(1 / risk) * math.sqrt(rounds)
