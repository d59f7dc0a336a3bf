import csv
import io
import json
from contextlib import redirect_stdout
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from PySide6.QtGui import QImage

from tieline.app.cli.main import main
from tieline.engine import run
from tieline.engine.paper.findings import comparisons, findings, verdict
from tieline.engine.paper.runs import run_trial

ROUNDS = 60
PAPER = [1.406, 3.227, 6.928, 0.038, 1.545]
PICTURES = {
    "fig1a-tracking": "Setpoint",
    "fig1b-ospgd-regret": "not submodular",
    "fig2-osga-regret": "Corrected bound",
    "fig3-losses": "Random",
    "fig3-losses-detail": "SOCR-9SW",
    "fig4-snapshots": "Round 23",
    "fig4-switching": ", opened ",
}


@pytest.fixture(scope="module")
def quick(qapp, tmp_path_factory):
    folder = tmp_path_factory.mktemp("reproduce") / "new" / "folder"
    with redirect_stdout(io.StringIO()) as out:
        flags = ["--seeds", "2", "--rounds", str(ROUNDS), "--json", "--out", str(folder)]
        assert main(["reproduce", *flags]) == 0
    return folder, json.loads(out.getvalue(), parse_constant=pytest.fail)


def rows(path):
    return list(csv.DictReader(path.read_text("utf-8-sig").splitlines()))


def test_every_figure_is_written_four_ways(quick):
    folder, report = quick
    assert set(map(Path, report["files"])) == set(folder.iterdir())
    for name, words in PICTURES.items():
        assert QImage(str(folder / f"{name}.png")).width() >= 1920
        assert words in "".join(ElementTree.parse(folder / f"{name}.svg").getroot().itertext())
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert "losses-detail" not in (folder / f"{name}.svg").read_text("utf-8")
        assert len(rows(folder / f"{name}.csv")) >= ROUNDS
    assert len(rows(folder / "fig3-losses.csv")[0]) == 1 + 6
    assert {row["round"] for row in rows(folder / "fig4-snapshots.csv")} == {"20", "21", "22", "23"}
    assert "shorter than the paper's" in report["notes"][0]


def test_the_figures_are_those_of_plain_runs(quick):
    folder, report = quick
    figures = report["figures"]
    fleet = run(problem="demand-response", seed=1, rounds=ROUNDS).figures
    grid = run(seed=1, rounds=ROUNDS, compare=["osga-hindsight", "static-hindsight"]).figures
    osga, hindsight, static = (own["energy_loss_kwh"] for own in grid.values())
    expected = [fleet[name]["rmse_kw"] for name in ("ospgd", "bogd")]
    expected += [100 * (loss / hindsight - 1) for loss in (osga, static)]
    assert [figure["paper"] for figure in figures.values()] == PAPER
    assert [figure["by_seed"][1] for figure in figures.values()][1:] == pytest.approx(expected)
    for figure, row in zip(figures.values(), rows(folder / "figures.csv"), strict=True):
        assert float(row["mean"]) == figure["mean"] == pytest.approx(np.mean(figure["by_seed"]))
        assert figure["standard_deviation"] == pytest.approx(np.std(figure["by_seed"], ddof=1))


def test_the_printed_report_has_both_sets_of_figures_and_our_choices(qapp, tieline):
    status, out, err = tieline("reproduce --seeds 1 --rounds 23")
    assert status == 0 and "running seed 0" in err
    for words in (*map(str, PAPER), "seed 0", "do not hold here", "Perlin", "latches", "repair"):
        assert words in out
    assert Path("paper-figures/claims.csv").exists()


def test_a_failed_write_does_not_lose_the_json(qapp, tieline):
    Path("paper-figures/fig1a-tracking.png").mkdir(parents=True)
    status, out, err = tieline("reproduce --seeds 1 --rounds 23 --json")
    assert status == 2 and "fig1a-tracking.png" in err
    assert [figure["paper"] for figure in json.loads(out)["figures"].values()] == PAPER


@pytest.mark.parametrize("flags", ["--seeds 0", "--seeds 999", "--rounds 22", "--out taken"])
def test_bad_flags_are_refused_before_any_run(qapp, tieline, flags):
    Path("taken").write_text("mine")
    status, out, err = tieline(f"reproduce {flags}")
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert flags.split()[0] in err and Path("taken").read_text() == "mine"


def test_a_claim_holds_only_if_it_holds_in_every_seed():
    assert [verdict(held, 4) for held in (4, 3, 2)] == [
        "holds",
        "holds in most seeds",
        "does not hold",
    ]


def test_a_whole_seed_gives_the_papers_order_and_the_documented_verdicts():
    trials = [run_trial(0, None, lambda share: None)]
    optimum, ospgd, bogd, osga, static = (figure.mean for figure in comparisons(trials).values())
    assert optimum < ospgd < bogd and 0 < osga < 0.2 < static
    failed = {key for key, claim in findings(trials).items() if not claim.seeds_held}
    # One turns on the clock, and one on the seed.
    assert failed - {"osga_is_much_faster", "osga_regret_vanishes"} == {
        "ospgd_regret_vanishes",
        "demand_response_is_submodular",
        "theorem_1_as_printed",
        "osga_is_feasible",
    }
