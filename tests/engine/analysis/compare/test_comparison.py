import csv
from dataclasses import replace

import openpyxl
import pytest
from scipy import stats

from tieline.engine.analysis.compare.comparison import compare
from tieline.engine.analysis.compare.job import run_job
from tieline.engine.analysis.compare.plan import Plan, Variant, cost_sweep
from tieline.engine.analysis.compare.tables import as_json, save_comparison
from tieline.engine.core.contract.settings import Noise
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.problems.reconfiguration import events
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.simulation.session import Session

STUDY = Scenario(network="33b1f", rounds=24, seed=5, algorithm="osga", compare=("exchange",))


def compared(plan, earlier=None, done=None):
    def workers(scenario, jobs, progress):
        if done is not None:
            done.extend(jobs)
        return [run_job(scenario, job, progress) for job in jobs]

    return compare(plan, workers, lambda _: None, earlier)


def figures(scenario):
    session = Session(scenario)
    session.run()
    return session.figures()


@pytest.fixture(scope="module")
def comparison():
    return compared(Plan(STUDY, 3, cost_sweep([1e6, 0], "costs")))


def test_the_figures_are_those_of_separate_runs_on_each_seed(comparison):
    def lost_kwh(name):
        alone = (replace(STUDY, seed=seed, algorithm=name, compare=()) for seed in (5, 6, 7))
        return [figures(scenario)[name]["energy_loss_kwh"] for scenario in alone]

    osga, exchange, fixed = map(lost_kwh, ("osga", "exchange", "fixed"))
    for ours, theirs in (
        (comparison.means["osga"]["energy_loss_kwh"], stats.ttest_1samp(osga, 0)),
        (comparison.differences["exchange"]["energy_loss_kwh"], stats.ttest_rel(exchange, osga)),
        (comparison.means["exchange"][SAVED], stats.ttest_rel(fixed, exchange)),
    ):
        assert (ours.low, ours.high) == pytest.approx(theirs.confidence_interval())
    assert list(comparison.means) == ["osga", "exchange"]
    assert comparison.share_saved("exchange") == pytest.approx(1 - sum(exchange) / sum(fixed))


def test_dearer_switching_buys_fewer_operations_and_less_saving(comparison):
    free, dear = comparison.sweep.values()
    assert free["switch_operations"].mean > dear["switch_operations"].mean
    assert free[SAVED].mean > dear[SAVED].mean


def test_a_swept_cost_holds_against_the_study_s_own_events():
    study = replace(STUDY, events=(events.SetSwitchCost(round=2, kwh=0), events.Open(line="7")))
    swept = Variant("exchange", switch_cost_kwh=50).of(study)
    assert (swept.lanes, swept.settings.switch_cost_kwh, swept.events) == (("exchange",), 50, ())


@pytest.mark.parametrize("name", ["osga", "exchange"])
def test_the_switches_account_for_every_operation_and_all_the_saving(comparison, name):
    switches, means = comparison.switches[name], comparison.means[name]
    operations = sum(switch.operations.mean for switch in switches)
    assert operations == pytest.approx(means["switch_operations"].mean)
    assert sum(s.saved_kwh.mean for s in switches) == pytest.approx(means[SAVED].mean, rel=1e-6)


def test_the_top_pair_saves_alone_what_a_power_flow_of_that_swap_does():
    steady = replace(STUDY, noise=Noise(0), switch_cost_kwh=0, voltage_limits=(0.8, 1.1))
    first, done = compared(Plan(steady, 1)), []
    top = first.shortlist("exchange", 2)
    both = compared(first.plan.including([top]), first, done)
    assert [job.variant for job in done] == [top]

    network = load_network("33b1f")
    normal = inspect_network(network)
    swapped = inspect_network(network, set(normal.open) ^ set(top.movable))
    hours = (steady.rounds - 1) / 4  # the first round is played blind
    saved_kwh = (normal.loss_kw - swapped.loss_kw) * hours
    assert both.variants[top][SAVED].mean == pytest.approx(saved_kwh)
    assert 0.5 < both.share_kept(top) < 1


def test_a_pair_that_pays_only_after_another_is_ranked_after_it():
    study = replace(STUDY, network="mv_oberrhein", rounds=8, algorithm="exchange", compare=())
    whole = compared(Plan(replace(study, noise=Noise(0), switch_cost_kwh=0), 1))
    top, switches = whole.shortlist("exchange", 4), whole.switches["exchange"]
    credits_kwh = [switch.saved_kwh.mean for switch in switches]
    assert credits_kwh != sorted(credits_kwh, reverse=True)
    alone = compared(whole.plan.including([top]), whole).variants[top]
    assert alone[SAVED].mean == pytest.approx(sum(credits_kwh[:4]), rel=0.05)


def test_jobs_of_another_study_are_not_reused(comparison):
    done = []
    compared(Plan(replace(STUDY, rounds=2), 1), comparison, done)
    assert len(done) == 1


@pytest.mark.parametrize(
    ("fields", "seeds", "caution"),
    [
        ({}, 1, "One seed"),
        ({"noise": Noise(0)}, 2, "same loads"),
        ({"events": (events.Close(line="33", round=2),)}, 2, "not compared on equal terms"),
        ({"events": (events.Fault(line="1"),)}, 2, "not supplied"),
        ({"events": (events.ScaleLoad(factor=50),)}, 2, "no solution"),
        ({"compare": ("osga-hindsight",)}, 2, "hindsight"),
    ],
)
def test_what_would_mislead_is_said(comparison, fields, seeds, caution):
    assert comparison.cautions == []
    assert caution in " ".join(compared(Plan(replace(STUDY, rounds=3, **fields), seeds)).notes)


@pytest.mark.parametrize("problem", ["demand-response", "islanding", "crew-tree"])
def test_the_other_problems_compare_too(problem, tmp_path):
    study = Scenario(problem=problem, rounds=4)
    comparison, live = compared(Plan(study, 2)), study.lanes[0]
    regrets = [figures(replace(study, seed=seed))[live]["average_regret"] for seed in (0, 1)]
    mean = as_json(comparison)["algorithms"][live]["average_regret"]["mean"]
    assert mean == pytest.approx(sum(regrets) / 2)
    save_comparison(tmp_path / "a.xlsx", comparison)
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames == ["Summary", "Seeds", "About"]


def test_the_files_hold_the_figures_and_what_they_rest_on(comparison, tmp_path):
    saved = comparison.means["exchange"][SAVED]
    wanted = pytest.approx([saved.mean, saved.low, saved.high])
    save_comparison(tmp_path / "a.csv", comparison)
    rows = csv.DictReader((tmp_path / "a.csv").read_text().splitlines())
    row = next(row for row in rows if (row["algorithm"], row["figure"]) == ("exchange", SAVED))
    assert [float(row[column]) for column in ("mean", "low", "high")] == wanted

    save_comparison(tmp_path / "a.xlsx", comparison)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    row = next(r for r in book["Summary"].values if r[:2] == ("Energy saved, kWh", "exchange"))
    assert list(row[2:5]) == wanted
    assert [row[1] for row in book["Switch cost"].values][1:] == [0, 1e6]
    assert book["Seeds"].max_row == 1 + 3 * (2 + 2)
    about = dict(book["About"].values)
    assert (about["subject"], about["seed"], about["round_minutes"]) == ("33b1f", 5, 15)
