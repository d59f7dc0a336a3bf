import csv
import re
from base64 import b64decode
from pathlib import Path
from xml.etree import ElementTree

import pytest
from pytest import approx

from tests.app.cli.test_compare import not_under_wine
from tests.engine.analysis.planning.judging import solved
from tieline.engine import open_points, outages

EDITED = """format = 1
network = "33b1f"
edits = [
  {kind="add-line", line="<T&1>", from="18", to="22", r_ohm=1.0, x_ohm=0.8, cost=5000},
  {kind="change-line", line="2", r_ohm=0.2, x_ohm=0.2, cost=20000},
]
[plan]
energy_price = 0.1
"""


def test_the_command_the_function_and_the_table_agree(tieline):
    flags = "--voltage-limits 0.75,1.05"
    found = tieline(f"plan outages 33b1f {flags} --json --csv outages.csv").json
    assert found == outages("33b1f", voltage_limits=(0.75, 1.05))
    rows = list(csv.DictReader(Path("outages.csv").read_text().splitlines()))
    assert [row["open"].split() for row in rows] == [each["open"] for each in found["outages"]]
    printed = tieline(f"plan outages 33b1f {flags}").out
    assert "31 can be restored in full" in printed and "has no ratings" in printed


@not_under_wine
def test_this_process_other_processes_and_dask_give_the_very_same_figures(tieline):
    distributed = pytest.importorskip("distributed")
    study = "plan open-points 33b1f --noise 0.3 --rounds 8 --round-minutes 30000 --json"
    here = tieline(study).json
    assert len(here["seasons"]) == 2 and here["exchange"]["switch_operations"]
    assert tieline(f"{study} --jobs 2").json == here
    with distributed.LocalCluster(
        host="127.0.0.1",
        n_workers=1,
        threads_per_worker=2,
        dashboard_address="127.0.0.1:0",
        scheduler_kwargs={"dashboard": False},
    ) as local:
        assert tieline(f"{study} --scheduler {local.scheduler_address}").json == here


def test_the_report_values_each_edit_and_keeps_names_as_text(tieline):
    from pandapower.networks import case33bw

    Path("study.toml").write_text(EDITED)
    made = tieline("plan report study.toml --voltage-limits 0.75,1.05 --out page.html --json").json
    tie, upgrade, both = made["edits"]
    net = case33bw()
    net.line.loc[1, ["r_ohm_per_km", "x_ohm_per_km"]] = 0.2
    edit = {"kind": "change-line", "line": 2, "r_ohm": 0.2, "x_ohm": 0.2}
    saved_kw = (
        139.55135 - solved(net, open_points("33b1f", edits=[edit])["best"]["open"], 1).loss_kw
    )
    assert upgrade["saving_per_year"] == approx(0.1 * 8760 * saved_kw, rel=1e-4)
    assert upgrade["payback_years"] == approx(20000 / upgrade["saving_per_year"])
    assert both["cost"] == 25000 and both["saving_per_year"] > upgrade["saving_per_year"]
    page = Path("page.html").read_text()
    assert f"{tie['payback_years']:.1f} years" in page and "holds all year" in page
    assert "<T&1>" not in page and "regret" not in page.lower() and "://" not in page
    picture = ElementTree.fromstring(b64decode(re.search(r"base64,([^\"]+)", page)[1]))
    labels = set(picture.itertext())
    assert {step[key] for step in made["steps"] for key in ("close", "open")} | {"<T&1>"} <= labels
    before = tieline("plan open-points study.toml --before-edits --json").json
    assert before["best"]["energy_loss_kwh"] == approx(139.551 / 4, rel=1e-5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("outage", "Did you mean 'outages'"),
        ("report", "say where the report goes"),
        ("report --out page.doc", "must end in .html or .pdf"),
        ("outages --bus 3", "--bus is for `tieline plan hosting`"),
        ("open-points --energy-price -1", "--energy-price: -1.0 is past the limit"),
        ("hosting --problem demand-response", "planning needs one of reconfiguration"),
    ],
)
def test_a_mistake_is_named(tieline, words, message):
    outcome = tieline(f"plan {words}")
    assert (outcome.status, outcome.out) == (2, "") and message in outcome.err
