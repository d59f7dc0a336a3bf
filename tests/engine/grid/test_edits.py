import numpy as np
import pandapower as pp
import pandapower.networks
import pytest

from tests.engine.grid.series.small_grid import small_grid
from tieline.engine import InputError, run
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.grid.layout.choice import layout_of
from tieline.engine.scenario.opening import network_source
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario, with_keys
from tieline.engine.scenario.versions import on_version
from tieline.engine.simulation.session import Session

TIE = {"kind": "add-line", "line": "T1", "from": "18", "to": 22, "r_ohm": 1.0, "x_ohm": 0.8}
UPGRADE = {"kind": "change-line", "line": "2", "r_ohm": 0.2, "x_ohm": 0.2, "rating_a": 300}


def study(network, edits, close=None, opened=None, **keys):
    moves = (("close", close), ("open", opened))
    events = [{"round": 1, "kind": kind, "line": line} for kind, line in moves if line]
    keys |= {"network": network, "edits": edits, "events": events, "noise": {"amplitude": 0}}
    return with_keys(Scenario(algorithm="manual", rounds=1), keys)


def loss_kw(net):
    pp.runpp(net, numba=False)
    return 1000 * net.res_line.pl_mw.sum()


def exported(frame):
    state = frame.live.closed, frame.revealed.load_kva, frame.revealed.demand_kva
    text = state_as_json(frame.scenario.settings.network, frame.setup.network, *state)
    return pp.from_json_string(text)


def test_a_new_tie_and_a_changed_line_lose_what_pandapower_says():
    net = pandapower.networks.case33bw()
    net.line.loc[12, "in_service"] = False
    pp.create_line_from_parameters(net, 17, 21, 1.0, 1.0, 0.8, 0.0, 1.0)
    frame = Session(study("33b1f", [TIE], close="T1", opened="13")).run()
    assert frame.live.row.loss_kw == pytest.approx(159.249, abs=5e-4)
    assert [loss_kw(net), loss_kw(exported(frame))] == pytest.approx([frame.live.row.loss_kw] * 2)
    net = pandapower.networks.case33bw()
    net.line.loc[1, ["r_ohm_per_km", "x_ohm_per_km"]] = 0.2
    figures = run(
        "33b1f", edits=[UPGRADE, TIE], rounds=1, algorithm="manual", noise={"amplitude": 0}
    )
    figures = figures.figures["manual"]
    assert figures["loss_kw"] == pytest.approx(169.187, abs=5e-4)
    assert figures["loss_kw"] == pytest.approx(loss_kw(net))
    assert figures["max_loading_pct"] == pytest.approx(100 * net.res_line.i_ka[1] / 0.3)
    assert figures["open"][-1] == "T1"


@pytest.mark.parametrize("moves", [{}, {"close": "T1", "opened": "1"}])
def test_the_users_own_pandapower_network_is_exported_with_the_edits(tmp_path, moves):
    small_grid(tmp_path / "grid.json")
    edits = [TIE | {"from": 1, "to": 3, "rating_a": 90}, UPGRADE]
    frame = Session(study(tmp_path / "grid.json", edits, **moves)).run()
    net = exported(frame)
    assert loss_kw(net) == pytest.approx(frame.live.row.loss_kw, rel=1e-6)
    assert (net.line.max_i_ka * net.line.parallel).tolist() == [0.6, 0.6, 0.3, 0.6, 0.09]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (TIE | {"line": "T2", "to": "99"}, "entry 2, to: .*'99'"),
        (TIE | {"line": "T2", "to": "18"}, "entry 2, to: .*to itself"),
        (TIE, "entry 2, line: .*already"),
        (TIE | {"r_ohm": -1}, "entry 2, r_ohm: "),
        (TIE | {"x_ohm": None}, "entry 2: the key 'x_ohm' is missing"),
        (UPGRADE | {"line": "T9"}, "entry 2, line: .*'T9'"),
        (UPGRADE | {"from": "3"}, "entry 2: the key 'from' is only for add-line"),
        (UPGRADE | {"ohm": 3}, "entry 2: .*'ohm'"),
        ({"kind": "change-line", "line": "2"}, "entry 2: nothing is changed"),
        ({"kind": "remove", "line": "2"}, "entry 2, kind: "),
    ],
)
def test_a_bad_edit_names_its_row_and_key(edit, message):
    with pytest.raises(InputError, match=f"edits {message}"):
        run("33b1f", edits=[TIE, edit], rounds=1)


def test_edits_are_saved_and_leave_the_layout_as_it_was(tmp_path):
    scenario = study("33b1f", [TIE | {"cost": 5e4}, UPGRADE])
    save_scenario(scenario, tmp_path / "study.toml")
    assert 'from = "18"' in (tmp_path / "study.toml").read_text()
    assert load_scenario(tmp_path / "study.toml") == scenario
    network = Session(scenario).setup.network
    assert np.array_equal(layout_of(network).position, layout_of(network.unedited).position)
    (x, top), (_, bottom) = layout_of(network).bends[37]  # it runs straight up, past no bus
    assert top != bottom
    assert np.abs(layout_of(network).position[:, 0] - x).min() > 0.1 * abs(top - bottom) / 4


def test_another_version_keeps_what_its_ids_allow(tmp_path):
    net = small_grid(tmp_path / "old.json")
    edits = [UPGRADE, UPGRADE | {"line": "3"}]
    old = study(tmp_path / "old.json", edits, profile="network", start="2016-07-05")
    net.line, net.switch = net.line.drop(3), net.switch.drop(3)
    pp.to_json(net, str(tmp_path / "new.json"))
    moved, news = on_version(old, network_source(tmp_path / "new.json"))
    assert (moved.settings.profile, moved.settings.edits) == ("network", old.settings.edits[:1])
    assert "Left out 1 edit" in news
    del net["profiles"]
    pp.to_json(net, str(tmp_path / "new.json"))
    moved, news = on_version(old, network_source(tmp_path / "new.json"))
    assert (moved.settings.profile, moved.settings.start) == (None, None)
    assert "Left out the profiles" in news
    assert on_version(old, "33b1f") is None
