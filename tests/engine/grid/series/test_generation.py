from datetime import date

import numpy as np
import pandapower as pp
import pytest

from tests.engine.grid.series.small_grid import LOAD, STORE, SUN, TIMES, WIND, small_grid
from tieline.engine import InputError, load_network, run
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.problems.reconfiguration.world import NetworkWorld
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario, with_keys
from tieline.engine.simulation.session import Session


@pytest.fixture(scope="module")
def grid(tmp_path_factory):
    path = tmp_path_factory.mktemp("grid") / "grid.json"
    for kind, table in small_grid(path).profiles.items():
        name = {"load": "Load", "renewables": "RES", "powerplants": "PowerPlant"}.get(
            kind, "Storage"
        )
        table.to_csv(path.parent / f"{name}Profile.csv", sep=";", index=False)
    return path


@pytest.fixture
def table(tmp_path):
    def write(text, name="output.csv"):
        (tmp_path / name).write_text(text.replace("|", "\n"))
        return tmp_path / name

    return write


def study(network, **keys):
    return with_keys(Scenario(algorithm="manual"), {"network": network, **keys})


def output_kva(network, **keys):
    """A row for each round, and a column for each bus."""
    world = NetworkWorld(study(network, **keys).settings, ())
    rounds = [world.reveal(number + 1) for number in range(world.setup.rounds)]
    return np.array([each.load_kva - each.demand_kva for each in rounds])


def test_a_networks_own_profiles_and_simbenchs_files_give_the_same(grid):
    files = [grid.parent / f"{name}Profile.csv" for name in ("RES", "PowerPlant", "Storage")]
    for keys in (
        {"profile": "Network"},
        {"profile": grid.parent / "LoadProfile.csv", "generation": files},
    ):
        output = output_kva(grid, **keys)
        assert output[:, 2] == pytest.approx(600 * SUN + 60j)
        assert output[:, 3] == pytest.approx(2000 * WIND + 100 * STORE)
    assert load_network(grid).inspect()["profiles"] == ["load", "renewables", "storage"]


@pytest.mark.parametrize("start", ["2016-07-05 6:00", "5.7.2016 06:00", "2016-07-05T06:20"])
def test_a_start_picks_the_rows_and_sets_the_clock(grid, start):
    result = run(grid, profile="network", start=start, algorithm="manual")
    assert result.arrays["manual"]["load_kw"] == pytest.approx(1200 * LOAD[30:])
    setup = Session(study(grid, profile="network", start=date(2016, 7, 5))).setup
    assert (setup.rounds, setup.round_clock.spelt(14)) == (24, "5 Jul 13:00")


@pytest.mark.parametrize(
    ("text", "bus_2", "bus_3"),
    [
        ("multiplier|0|0.5", [0, 300 + 30j], [0, 1050]),
        ("PV;Temperature (°C)|0;3|0,5;4", [0, 300 + 30j], [0, 1050]),
        ("generation (MW)|0|1.35", [0, 300 + 30j], [0, 1050]),
        ("output (%)|0|50", [0, 300 + 30j], [0, 1050]),
        ("PV bus 2 (kW)|0|300", [0, 300 + 30j], [2100, 2100]),
        ("bus 2 (kW),bus 2 (kvar)|0,5|300,-9", [5j, 300 - 9j], [2100, 2100]),
        ("2,3|0,1000|300,2000", [0, 300 + 30j], [1000, 2000]),
        ("roof (pu),Hill 2 MW|0,1|0.5,0.25", None, None),
        ("roof (pu),sgen 1 (MW)|0,1|0.5,0.25", [0, 300 + 30j], [1100, 350]),
    ],
)
def test_an_ordinary_table_is_for_all_generation_or_each_bus_or_generator(
    grid, table, text, bus_2, bus_3
):
    if bus_2 is None:  # the unit in a generator's name is not the column's
        bus_2, bus_3 = [0, 300 + 30j], [2100, 600]
    output = output_kva(
        grid, generation=table(text), generation_unit="pu" * ("Hill" in text) or None
    )
    assert output[:, 2] == pytest.approx(bus_2)
    assert output[:, 3] == pytest.approx(bus_3)


def test_a_table_adds_generation_where_there_was_none(table):
    output = output_kva("33b1f", generation=table("bus 18 (MW)|0|0.5"))
    assert output[:, 17] == pytest.approx([0, 500])
    assert output.sum() == pytest.approx(500)


def test_a_users_table_overrules_the_networks_own_and_a_multiplier_takes_the_rest(grid, table):
    roof = table("Roof (kW)|100", "roof.csv")
    output = output_kva(grid, profile="network", generation=[roof])
    assert output[:, 2].real == pytest.approx(np.full(48, 100))
    assert output[:, 3] == pytest.approx(2000 * WIND + 100 * STORE)
    output = output_kva(grid, generation=[table("multiplier|0.5"), roof], generation_unit="pu")
    assert output.real[0] == pytest.approx([0, 0, 100, 1050])


def test_tables_meet_on_the_clock_whatever_their_start_and_step(grid, table):
    loads = grid.parent / "LoadProfile.csv"
    day = "time,Roof (kW)|" + "|".join(f"{(h + 6) % 24}:00,{(h + 6) % 24}" for h in range(24))
    output = output_kva(grid, profile=loads, generation=table(day), start="2016-07-04 20:00")
    assert output.real[:, 2] == pytest.approx(np.arange(20, 48) % 24)
    halves = (TIMES[0] + (n - 4) * (TIMES[1] - TIMES[0]) / 2 for n in range(100))
    finer = "time,Roof (kW)|" + "|".join(f"{time},{n}" for n, time in enumerate(halves))
    output = output_kva(grid, profile=loads, generation=table(finer))
    assert output.real[:, 2] == pytest.approx(4.5 + 2 * np.arange(48))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("0,1|0.1,0.2|0.3,0.4", "may be buses, or the numbers of generators"),
        ("Roof|0.1|0.5", "no unit.*--generation-unit"),
        ("PV|10|80", "no unit"),
        ("solar,wind|0.1,0.2|0.3,0.4", "name no bus or generator"),
        ("Park 2 (kW),Park 3 (kW)|1,2|3,4", "name no bus or generator"),
        ("bus 2 (kW),bus 9 (kW)|1,2|3,4", "'bus 9 .kW.' is for a bus that grid does not have"),
        ("bus 2 (kW),Roof (kW)|1,2|3,4", "both for the generation at bus 2"),
        ("bus 2 (kW)|-100|-200", "sign is in doubt"),
        ("bus 2 (MW)|300|500", "Correct its unit"),
        ("bus 1 (pu)|0.3|1", "no saved generation"),
        ("Battery (kW)|50|-50", "charging or output"),
        ("rural|0.1|0.2", "both generation and storage"),
        ("load (kW)|100|200", "no column looks like generation"),
        ("bus 2 charging (kW)|100|200", "does not look like output"),
        ("bus 2 SOC (%)|40|50", "does not look like output"),
        ("Curtailment (%)|0|20", "does not look like output"),
        ("H0_pload|0.1|0.2", "table of loads"),
        ("bus 2 (kW)|1|x|3", "row 3"),
        ("multiplier|0.1|0.2", "which rows go together"),
        ("time,multiplier|2019-07-04 00:00,0|2019-07-04 01:00,1", "the same dates"),
        ("time,multiplier|2016-07-04 00:00,0|2016-07-04 01:00,1", "--rounds 2"),
        ("time,multiplier|06:00,0|07:00,1", "whole days"),
    ],
)
def test_a_table_is_never_read_in_doubt(grid, table, text, message):
    with pytest.raises(InputError, match=f"output.csv: .*{message}"):
        run(grid, profile=grid.parent / "LoadProfile.csv", generation=table(text))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        (
            {"profile": "network", "start": "2017-01-01"},
            "from 2016-07-04 00:00 to 2016-07-05 23:00",
        ),
        ({"profile": "network", "start": "04/07/2016"}, "only one way"),
        ({"profile": "network", "network": "33b1f"}, "no profiles saved inside"),
    ],
)
def test_a_start_or_profile_that_is_not_there_is_refused(grid, keys, message):
    with pytest.raises(InputError, match=message):
        run(grid, **keys)


def test_fixed_generation_and_net_load_are_warned_of_beside_the_figures(grid, table):
    def warnings(**keys):
        result = run(grid, rounds=1, algorithm="manual", **keys)
        assert not set(result.warnings) & set(result.notes)
        return " ".join(result.warnings)

    loads = grid.parent / "LoadProfile.csv"
    assert "2,700 kW of generation stays fixed" in warnings(profile=loads)
    for net in ("load (kW)|900|-300", "net load (kW)|900|300"):
        assert "net of generation" in warnings(profile=table(net))
    none = [{"round": 1, "kind": "scale-generation", "factor": 0}]
    assert not warnings(profile=loads, events=none) + warnings(profile="network") + warnings()


def test_generation_is_scaled_from_its_round_on(grid):
    events = [{"round": 2, "kind": "scale-generation", "factor": 2}]
    seen = Session(
        study(grid, profile="network", start="2016-07-04 11:00", rounds=2, events=events)
    )
    revealed = seen.run().revealed
    assert (revealed.load_kva - revealed.demand_kva)[2].real == pytest.approx(1200)


def test_a_study_with_its_files_inside_and_its_export_give_the_same_loss(grid, table, tmp_path):
    roof = table("Roof (kW)|100")
    scenario = study(grid, profile="network", generation=roof, start="2016-07-04 03:00", rounds=4)
    assert save_scenario(scenario, tmp_path / "study.toml") == ["grid.json", "output.csv"]
    roof.unlink()
    assert load_scenario(tmp_path / "study.toml") == scenario
    frame = Session(scenario).run()
    state = frame.live.closed, frame.revealed.load_kva, frame.revealed.demand_kva
    net = pp.from_json_string(state_as_json(scenario.settings.network, frame.setup.network, *state))
    pp.runpp(net, numba=False)
    assert 1000 * net.res_line.pl_mw.sum() == pytest.approx(frame.live.row.loss_kw, rel=1e-6)
    assert len(net.sgen) == 2


def test_a_column_that_mentions_one_bus_is_not_taken_for_all_generation(table):
    table("Bus,kV,Generation (kW),Type|S,11,0,source|Mill,11,300,|Farm,11,500,", "buses.csv")
    network = table("Line,From,To,R (ohm),X (ohm)|1,S,Mill,1,1|2,Mill,Farm,1,1", "lines.csv")
    with pytest.raises(InputError, match="may be for 'Mill' alone"):
        run(network, generation=table("Mill export (kW)|100|200"))
    assert output_kva(network, generation=table("export (kW)|80|160"))[0] == pytest.approx(
        [0, 30, 50]
    )
