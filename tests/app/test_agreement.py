"""`run`, the plots and Compare give the same figures, whatever befalls the network."""

import csv
import io
import json
import math
from contextlib import redirect_stderr, redirect_stdout

import numpy as np
import pandapower as pp
import pandapower.networks as pn
import pytest
import tomlkit
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.app.cli.main import main
from tieline.app.pages.compare import plots
from tieline.app.problems.reconfiguration import VIEWS
from tieline.app.reports import comparison as report
from tieline.app.theme import LIGHT
from tieline.app.views.round_content import round_content
from tieline.engine.analysis.compare.comparison import compare
from tieline.engine.analysis.compare.job import run_job
from tieline.engine.analysis.compare.plan import Plan, Variant
from tieline.engine.analysis.compare.tables import as_json
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.session import Session

EXAMPLES = 15
ROUNDS, HOURS_A_ROUND = 7, 0.25
ALGORITHMS = ["exchange", "osga", "manual", "random", "best-hindsight", "osga-hindsight"]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """It holds CIGRE's medium-voltage network, with two transformers, a switch on every line."""
    net, folder = pn.create_cigre_network_mv(with_der="pv_wind"), tmp_path_factory.mktemp("agree")
    for line in set(net.line.index) - set(net.switch.element[net.switch.et == "l"]):
        pp.create_switch(net, net.line.from_bus[line], line, "l")
    pp.to_json(net, str(folder / "cigre.json"))
    return folder


def events_on(network):
    lines, buses = st.sampled_from(network.branches.ids), st.sampled_from(network.buses.ids)
    load_kw = float(network.buses.load_kva.real.sum())
    sizes_kw = st.sampled_from([round(share * load_kw) for share in (-1, 0.1, 0.3, 0.7, 1.1, 9)])

    def event(*kinds, **keys):
        rounds = st.integers(1, ROUNDS)
        return st.fixed_dictionaries({"round": rounds, "kind": st.sampled_from(kinds), **keys})

    return st.lists(
        event("fault", line=lines)
        | event("lock", "unlock", "outage", "repair", "open", "close", line=lines)
        | event("load", bus=buses, kw=sizes_kw, rounds=st.integers(1, ROUNDS))
        | event("scale", factor=st.sampled_from([0.0, 0.5, 2.0, 3.7, 8.0])),
        min_size=1,
        max_size=6,
    )


def study_file(folder, network, algorithm, events, rounds=ROUNDS):
    study = {"format": 1, "network": network, "algorithm": algorithm, "compare": ["fixed"]}
    study |= {"rounds": rounds, "round_minutes": 60 * HOURS_A_ROUND, "events": events}
    (folder / "study.toml").write_text(tomlkit.dumps(study))
    return folder / "study.toml"


def printed(*words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()):
        assert main([str(word) for word in words]) == 0
    return out.getvalue()


def compared(path, variants=()):
    def here(scenario, jobs, progress):
        return [run_job(scenario, job, progress) for job in jobs]

    return compare(Plan(load_scenario(path), 1, variants), here, lambda _: None)


def by_definition(rows, lane):
    """From the rounds of the CSV alone."""
    own, normal = ([row for row in rows if row["algorithm"] == name] for name in (lane, "fixed"))
    solved = [row for row in own if row["loss_kw"]]
    saved_kw = [
        float(theirs["loss_kw"]) - float(ours["loss_kw"])
        for ours, theirs in zip(own, normal, strict=True)
        if ours["loss_kw"] and theirs["loss_kw"]
        if math.isclose(float(ours["unserved_kw"]), float(theirs["unserved_kw"]), abs_tol=1e-6)
    ]

    def over_solved(pick, column):
        values = [float(row[column]) for row in solved if row[column]]
        return pick(values) if values else None

    return {
        "energy_saved_kwh": HOURS_A_ROUND * sum(saved_kw) if saved_kw else None,
        "saving_rounds_left_out": len(own) - len(saved_kw),
        "energy_loss_kwh": over_solved(lambda kw: HOURS_A_ROUND * sum(kw), "loss_kw"),
        "failed_rounds": len(own) - len(solved),
        "violation_rounds": sum(not row["loss_kw"] or row["violation"] == "1" for row in own),
        "min_voltage_pu": over_solved(min, "min_voltage_pu"),
        "max_voltage_pu": over_solved(max, "max_voltage_pu"),
        "max_loading_pct": over_solved(max, "max_loading_pct"),
    }


def assert_all_agree(path):
    ran = json.loads(printed("run", path, "--json", "--csv", path.with_suffix(".csv")))
    rows = list(csv.DictReader(path.with_suffix(".csv").read_text("utf-8-sig").splitlines()))
    comparison, frame = compared(path), Session(load_scenario(path)).run()
    in_compare = json.loads(json.dumps(as_json(comparison), allow_nan=False))
    drawn = {
        key: round_content(one, frame, LIGHT, False, False) for key, one in VIEWS.plots.items()
    }
    shown = {row[0]: row[1:] for row in report.means_table(comparison)[1]}
    for number, (lane, figures) in enumerate(ran["algorithms"].items()):
        wanted, name = by_definition(rows, lane), frame.problem.algorithms[lane].name
        assert {key: figures[key] for key in wanted} == pytest.approx(wanted)
        for key, estimate in in_compare["algorithms"][lane].items():
            assert estimate["mean"] == figures[key], key
        for key, ids in in_compare["elements"][lane].items():
            assert ids == [figures[key]] * (figures[key] is not None)
        for plot, key, pick, count in (
            ("saving", "energy_saved_kwh", lambda y: y[-1], "saving_rounds_left_out"),
            ("energy", "energy_loss_kwh", lambda y: y[-1], "failed_rounds"),
            ("voltage", "min_voltage_pu", min, "failed_rounds"),
            ("high-voltage", "max_voltage_pu", max, "failed_rounds"),
            ("loading", "max_loading_pct", max, "failed_rounds"),
        ):
            label = frame.problem.algorithms[lane].marked(name)
            (y,) = (
                line.y[np.isfinite(line.y)] for line in drawn[plot].series if line.label == label
            )
            assert (pick(y) if len(y) else None) == pytest.approx(wanted[key]), plot
            if wanted[key] is not None:
                says_so = {
                    f"{name} {wanted[count]}" in drawn[plot].note,
                    f"{name} {wanted[count]}" in plots.one_figure(comparison, key, LIGHT).note,
                    report.cell_text(shown[frame.problem.label(key)][number]).endswith("*"),
                }
                assert says_so == {wanted[count] > 0}, plot
        text = f"{{{lane}.energy_loss_kwh vs fixed:6}}"
        quoted, *rest = with_figures(text, {"": frame}, "").split(" ", 1)
        if (share := comparison.share_saved(lane)) is not None:
            assert float(quoted.replace(",", "")) == pytest.approx(100 * share, abs=1e-5)
            assert bool(rest) == bool(wanted["saving_rounds_left_out"])
        if wanted["saving_rounds_left_out"]:
            assert any("saving leaves out" in text and lane in text for text in ran["notes"])
    live = [row for row in rows if row["algorithm"] == frame.live.algorithm][-1]
    for plot, lead, column in (
        ("high-voltage", "now at bus", "max_voltage_bus"),
        ("loading", "now at line", "max_loading_line"),
    ):
        assert drawn[plot].subtitle.startswith(f"{lead} {live[column]};") == bool(live[column])
    report.verdict(comparison)
    (headline,) = (one for one in VIEWS.headlines if "Unserved" in one.captions[0])
    unserved = headline.read(frame, frame.live.row)
    if frame.live.row.violation:
        assert {unserved.tone, unserved.detail_tone} & {"warning", "danger"}
    return ran["algorithms"], comparison


@pytest.mark.parametrize("network", ["33b1f", "cigre.json"])
@settings(max_examples=EXAMPLES)
@given(algorithm=st.sampled_from(ALGORITHMS), data=st.data())
def test_run_the_plots_and_compare_agree(folder, network, algorithm, data):
    events = data.draw(events_on(load_network(folder / network if "." in network else network)))
    assert_all_agree(study_file(folder, network, algorithm, events))


@pytest.mark.parametrize("line", [1, 5, 18, 25])
def test_a_fault_is_left_out_of_the_saving_until_both_serve_the_same_load(folder, line):
    events = [{"round": 3, "kind": "fault", "line": line}]
    figures, comparison = assert_all_agree(study_file(folder, "33b1f", "exchange", events))
    # Line 1 feeds everything. Behind any other, only exchange picks the load up again.
    assert figures["exchange"]["saving_rounds_left_out"] == (0 if line == 1 else ROUNDS - 3)
    credited_kwh = sum(switch.saved_kwh.mean for switch in comparison.switches["exchange"])
    assert credited_kwh == pytest.approx(figures["exchange"]["energy_saved_kwh"])


def test_a_collapse_does_not_look_best(folder):
    events = [{"round": 4, "kind": "load", "bus": 18, "kw": 2800}]
    path = study_file(folder, "33b1f", "exchange", events)
    figures, comparison = assert_all_agree(path)
    assert figures["fixed"]["violation_rounds"] == figures["fixed"]["failed_rounds"] == 4
    assert figures["fixed"]["energy_loss_kwh"] < figures["exchange"]["energy_loss_kwh"]
    assert comparison.differences["fixed"]["energy_loss_kwh"].mean is None
    assert "leaves out 4 rounds of 7" in report.verdict(comparison)
    assert "normal state collapses in 4 rounds" in report.verdict(comparison)
    table = printed("run", path)
    assert f"{figures['fixed']['energy_loss_kwh']:,.3f}*" in table
    assert "* Rounds with no solution are left out" in table and "fixed (4 rounds)" in table


def test_a_shortlist_that_cannot_restore_supply_is_given_no_share(folder):
    path = study_file(folder, "33b1f", "exchange", [{"round": 3, "kind": "fault", "line": 22}])
    shortlist = Variant("exchange", movable=("9", "35"))
    comparison = compared(path, variants=(shortlist,))
    ((_, _, kept, *_, unserved_kwh),) = report.shortlists_table(comparison, "exchange")[1]
    assert kept == "-" and unserved_kwh.mean > comparison.means["exchange"]["unserved_kwh"].mean
    assert comparison.switches["exchange"][0].saved_kwh.rounds_left_out == 4
