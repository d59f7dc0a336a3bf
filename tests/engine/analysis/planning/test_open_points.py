import numpy as np
import pytest
from pytest import approx

from tests.engine.analysis.planning.judging import ROUND_HOURS, ROUNDS, radial_states, solved
from tieline.engine import open_points, run
from tieline.engine.analysis.planning.period import Period
from tieline.engine.api import study_named


@pytest.fixture(scope="module")
def found(year):
    return open_points(energy_price=0.2, **year.keys)


def figures(state):
    return state["violation_rounds"], approx(state["energy_loss_kwh"], rel=1e-6)


def states_along(result):
    opened = set(result["normal"]["open"])
    for step in result["steps"]:
        opened = opened - {step["close"]} | {step["open"]}
        yield sorted(opened, key=int), step


def test_base_load_gives_the_published_optimum_in_steps_that_pandapower_confirms(baran_wu):
    result = open_points("33b1f", rounds=400)
    assert (result["rounds"], result["best"]["open"]) == (1, ["7", "9", "14", "32", "37"])
    assert result["best"]["energy_loss_kwh"] == approx(139.551 / 4, rel=1e-5)
    loss_kw = solved(baran_wu, result["normal"]["open"], 1).loss_kw
    for opened, step in states_along(result):
        verdict = solved(baran_wu, opened, 1)
        assert (verdict.unserved_kw, step["min_voltage_pu"]) == (0, approx(verdict.low_pu))
        assert step["saves_kwh"] == approx((loss_kw - verdict.loss_kw) / 4, rel=1e-4)
        loss_kw = verdict.loss_kw
    savings = [step["saves_kwh"] for step in result["steps"]]
    assert opened == result["best"]["open"] and savings == sorted(savings, reverse=True)
    assert result["saving_per_year"] is result["exchange"] is result["seasonal"] is None
    assert "holds all year" in " ".join(result["warnings"])


@pytest.mark.parametrize(
    ("low_pu", "loss_kw", "violations"), [(0.94, 139.978, 0), (0.95, 139.551, 1)]
)
def test_limits_come_before_loss_where_they_can_be_met(low_pu, loss_kw, violations):
    best = open_points("33b1f", voltage_limits=(low_pu, 1.05))["best"]
    assert (best["violation_rounds"], 4 * best["energy_loss_kwh"]) == (
        violations,
        approx(loss_kw, 1e-5),
    )


def test_pandapower_confirms_every_state_over_a_year_of_load_and_wind(year, found):
    for state in (found["normal"], found["best"]):
        assert year.rank(state["open"]) == figures(state)
    for opened, step in states_along(found):
        assert year.rank(opened) == figures(step)
    saving_kwh = year.rank(found["normal"]["open"])[1] - year.rank(found["best"]["open"])[1]
    assert found["saving_per_year"] == approx(
        0.2 * saving_kwh * 8760 / (ROUNDS * ROUND_HOURS), 1e-4
    )
    assert found["normal"]["violation_rounds"] > found["best"]["violation_rounds"]


def test_no_radial_state_is_better_for_the_year_or_for_a_season(year, found):
    period = Period(study_named(None, year.keys))
    rounds = list(period.revealed(range(1, ROUNDS + 1)))

    def rank(closed, rows):
        flows = [period.solver.solve(closed, rounds[row].demand_kva) for row in rows]
        rating_a = period.network.branches.rating_a
        past = [
            (abs(f.voltage_pu - 1.01) > 0.04).any() | (f.current_a > rating_a).any() for f in flows
        ]
        return sum(past), ROUND_HOURS * sum(flow.loss_kw for flow in flows)

    states = radial_states(period.network)
    assert min(rank(closed, range(ROUNDS)) for closed in states) == figures(found["best"])
    seasons = np.array([time.month % 12 // 3 for time in year.times])
    assert [season["season"][:3] for season in found["seasons"]] == ["Dec", "Mar", "Jun", "Sep"]
    for number, season in enumerate(found["seasons"]):
        rows = np.flatnonzero(seasons == number).tolist()
        assert min(rank(closed, rows) for closed in states) == figures(season)
        assert year.rank(season["open"], rows) == figures(season)
    seasonal_kwh = sum(season["energy_loss_kwh"] for season in found["seasons"])
    assert found["seasonal"]["adds_kwh"] == approx(found["best"]["energy_loss_kwh"] - seasonal_kwh)
    in_turn = [set(found["seasons"][number]["open"]) for number in seasons]
    assert found["seasonal"]["switch_operations"] == sum(
        map(len, map(set.__xor__, in_turn, in_turn[1:]))
    )


def test_automation_gets_the_figures_of_a_run(year, found):
    ran = run(algorithm="exchange", **year.keys).figures["exchange"]
    for key in ("energy_loss_kwh", "violation_rounds", "switch_operations"):
        assert found["exchange"][key] == approx(ran[key], rel=1e-12)


def test_a_sample_of_many_noisy_rounds_is_judged_on_all_of_them():
    keys = {"rounds": 300, "noise": {"amplitude": 0.4}, "voltage_limits": (0.935, 1.05)}
    keys["events"] = [{"round": 200, "kind": "voltage-limits", "low": 0.93, "high": 1.05}]
    result = open_points("33b1f", **keys)
    for state in (result["normal"], result["best"]):
        opened, normal = set(state["open"]), set(result["normal"]["open"])
        events = [{"round": 1, "kind": "close", "line": line} for line in normal - opened]
        events += [{"round": 1, "kind": "open", "line": line} for line in opened - normal]
        ran = run("33b1f", algorithm="manual", **keys | {"events": events + keys["events"]})
        assert (
            ran.figures["manual"]["violation_rounds"],
            ran.figures["manual"]["energy_loss_kwh"],
        ) == figures(state)
    assert result["best"]["violation_rounds"] < result["normal"]["violation_rounds"]


def test_only_the_movable_switches_move():
    result = open_points("33b1f", movable=[35, 9, 7])
    assert [(step["close"], step["open"]) for step in result["steps"]] == [("35", "9")]
