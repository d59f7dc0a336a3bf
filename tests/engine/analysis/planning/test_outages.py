from itertools import product

import numpy as np
import pytest
from pytest import approx

from tests.engine.analysis.planning.judging import solved
from tieline.engine import InputError, outages
from tieline.engine.analysis.planning.period import Period
from tieline.engine.api import study_named
from tieline.engine.grid.topology import loop_count


@pytest.mark.parametrize(
    ("low_pu", "partial"), [(0.90, [2, 29]), (0.93, [2, 15, 22, 23, 24, 29, 30])]
)
def test_verdicts_are_those_of_all_radial_states_and_pandapower_agrees(baran_wu, low_pu, partial):
    found = outages("33b1f", voltage_limits=(low_pu, 1.05))
    verdicts = {int(each["line"]): each["verdict"] for each in found["outages"]}
    wanted = dict.fromkeys(range(2, 33), "restored") | dict.fromkeys(partial, "partial")
    assert verdicts == wanted | {1: "no-tie"}
    for each in found["outages"]:
        verdict = solved(baran_wu, each["open"], 1)
        assert each["line"] in each["open"] and verdict.is_within(low_pu, 1.05)
        assert (each["min_voltage_pu"], each["unserved_kw"]) == approx(
            (verdict.low_pu, verdict.unserved_kw)
        )
        assert (each["unserved_kw"] == 0) == (each["verdict"] == "restored")
        assert each["switch_operations"] == len({"33", "34", "35", "36", "37"} ^ set(each["open"]))
    assert ("Even with no outage" in " ".join(found["warnings"])) == (low_pu > 0.914)


def test_no_state_leaves_less_off_or_restores_with_fewer_operations(year):
    keys = year.keys | {"events": [{"round": 1, "kind": "scale", "factor": 1.1}]}
    period, found = Period(study_named(None, keys)), outages(**keys)
    network, loads = period.network, period.at(found["round"])
    assert found["round"] == 1 + year.load.argmax()
    within = []
    for closed in map(np.array, product((True, False), repeat=len(network.branches))):
        flow = (
            None if loop_count(network, closed) else period.solver.solve(closed, loads.demand_kva)
        )
        if flow is None or (abs(flow.voltage_pu - 1.01) > 0.04).any():
            continue
        if not (flow.current_a > network.branches.rating_a).any():
            off_kw = loads.load_kva.real[~flow.energised].sum()
            within.append((round(off_kw, 6), (closed != period.normal).sum(), closed))
    for each in found["outages"]:
        off_kw, count = min(state[:2] for state in within if not state[2][int(each["line"])])
        assert each["unserved_kw"] == approx(off_kw)
        assert off_kw or each["switch_operations"] == count
    assert {each["verdict"] for each in found["outages"]} == {"restored", "partial", "no-tie"}


def test_pandapower_confirms_a_chosen_round_with_ratings_and_generation(year):
    for each in outages(round=12, **year.keys)["outages"]:
        verdict = year.at(11, each["open"])
        assert verdict.is_within(0.97, 1.05) and each["within_limits"]
        reported = [each[key] for key in ("unserved_kw", "max_voltage_pu", "max_loading_pct")]
        assert reported == approx([verdict.unserved_kw, verdict.high_pu, verdict.loading_pct])


def test_a_round_past_the_end_is_refused():
    with pytest.raises(InputError, match="there is no round 2: this study has 1 round"):
        outages("33b1f", round=2)
