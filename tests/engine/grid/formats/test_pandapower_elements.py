"""Everything that real files hold gives the loss and voltages that `pandapower.runpp` gives."""

import io
import json

import numpy as np
import pandapower as pp
import pandas as pd
import pytest

from tests.engine.grid.pandapower_nets import (
    CABLE,
    TIE,
    TIE_SWITCH,
    TRANSFORMER,
    as_workbook,
    assert_agrees,
    flow_of,
    noted,
    read,
    ring,
    runpp_loss_kw,
)
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network

CASES = {}


def case(note=None):
    def register(change):
        CASES[change.__name__] = (change, note)
        return change

    return register


def set_cells(table, row, **cells):
    for column, value in cells.items():
        table.loc[row, column] = value


def second_transformer(net, **cells):
    added = pp.create_transformer(net, 3, 10, TRANSFORMER)
    set_cells(net.trafo, added, **cells)
    return added


def three_winding(net, **cells):
    medium, low = pp.create_bus(net, 20), pp.create_bus(net, 10)
    kind = "63/25/38 MVA 110/20/10 kV"
    added = pp.create_transformer3w(net, 3, medium, low, kind)
    pp.create_loads(net, [medium, low], [9, 14], [2, 3])
    set_cells(net.trafo3w, added, **cells)
    return low


@case()
def ids_with_gaps_and_a_tie_open_at_its_to_end(net):
    pass


@case("off neutral: trafo 4")
def tap_on_the_high_side(net):
    set_cells(net.trafo, 4, tap_pos=-3)


@case()
def tap_on_the_low_side_with_off_nominal_ratings(net):
    set_cells(net.trafo, 4, tap_pos=2, tap_side="lv", vn_hv_kv=115.0, vn_lv_kv=21.0)


@case()
def parallel_transformers_with_different_shifts(net):
    second_transformer(net, shift_degree=net.trafo.shift_degree[4] + 2)


@case()
def ideal_phase_shifters(net):
    set_cells(net.trafo, 4, tap_changer_type="Ideal", tap_pos=1, tap_side="lv")
    second_transformer(
        net, tap_changer_type="Ideal", tap_pos=2, tap_step_percent=0, tap_step_degree=1
    )


@case()
def cross_regulator_and_a_second_tap_changer(net):
    second_transformer(net, tap_pos=3, tap_step_degree=60, tap_side="lv")
    set_cells(
        net.trafo, 4, tap2_pos=2, tap2_neutral=0, tap2_side="hv", tap2_step_percent=1.0,
        tap2_step_degree=0.0, tap2_changer_type="Ratio",
    )  # fmt: skip


@case("has no effect: trafo 4")
def tap_with_no_changer_type(net):
    set_cells(net.trafo, 4, tap_pos=4, tap_changer_type=None)


@case()
def tap_table(net):
    second_transformer(net)
    net["trafo_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [0, 1], "voltage_ratio": [1, 1.03], "angle_deg": [0, 1.5]}
    ).assign(vk_percent=[11.0, 13.0], vkr_percent=[0.3, 0.5])
    set_cells(net.trafo, 4, tap_pos=1, tap_dependency_table=True, id_characteristic_table=0)


@case("Parallel circuits")
def parallel_counts(net):
    set_cells(net.line, 2, parallel=3)
    set_cells(net.trafo, 4, parallel=2)


@case("star bus")
def three_windings_with_a_tap(net):
    three_winding(net, tap_pos=3, shift_lv_degree=150.0)


@case()
def three_windings_tapped_at_the_star_point(net):
    three_winding(net, tap_pos=-2, tap_side="mv", tap_at_star_point=True, tap_step_degree=0.0)


@case()
def three_windings_with_one_switched_off(net):
    pp.create_switch(net, three_winding(net), 0, "t3", closed=False)


@case()
def spare_transformer_open_on_its_low_side(net):
    pp.create_switch(net, 10, second_transformer(net), "t", closed=False)


@case("out of service, or at a bus that is: trafo 5")
def elements_out_of_service(net):
    second_transformer(net, in_service=False)
    net.load.loc[1, "in_service"] = False
    pp.create_sgen(net, 20, 5, in_service=False)


@case("stays charged: line 22")
def bus_out_of_service(net):
    dead = pp.create_bus(net, 20, in_service=False)
    pp.create_line(net, 50, dead, 20, CABLE)
    pp.create_load(net, dead, 1)
    pp.create_switch(net, 40, dead, "b")


@case()
def bus_couplers_closed_and_open(net):
    bar = pp.create_bus(net, 20)
    net.line.loc[7, "from_bus"] = bar
    pp.create_switches(net, [10, 20], [bar, 40], "b", [True, False])


@case()
def tie_open_at_its_from_end(net):
    net.switch.loc[[TIE_SWITCH, 5], "closed"] = [True, False]


@case()
def tie_open_at_both_ends(net):
    net.switch.loc[5, "closed"] = False


@case()
def two_switches_at_one_end(net):
    pp.create_switch(net, 50, TIE, "l", closed=True)


@case("open tie that may close: line 21")
def tie_marked_out_of_service(net):
    net.switch = net.switch[net.switch.element != TIE]
    net.line.loc[TIE, "in_service"] = False


@case()
def not_radial_as_saved(net):
    net.switch["closed"] = True


@case()
def several_sources_one_on_an_island(net):
    first, second = pp.create_buses(net, 2, 20)
    pp.create_ext_grid(net, first, vm_pu=0.99, va_degree=10)
    pp.create_line(net, first, second, 3, CABLE)
    pp.create_load(net, second, 2)
    pp.create_ext_grid(net, 50, vm_pu=1.01, va_degree=-net.trafo.shift_degree[4] - 1)


@case("slack generator")
def slack_generator(net):
    net.ext_grid["in_service"] = False
    pp.create_gen(net, 3, 0, vm_pu=1.03, slack=True)


@case("PV buses (30)")
def pv_bus(net):
    pp.create_gen(net, 30, 2, vm_pu=1.01, scaling=0.5)


@case()
def generation_and_negative_net_load(net):
    pp.create_sgen(net, 30, 6, q_mvar=-0.5)
    pp.create_load(net, 40, -1.5)


@case("Scaling factors are applied: load 0, 1, 2, 3")
def scaling_factors(net):
    net.load["scaling"] = [0.6, 1.4, 0.0, 2.0]
    pp.create_sgen(net, 50, 3, scaling=0.2)


@case("charging as negative generation")
def storage_motor_and_unbalanced_elements(net):
    pp.create_storage(net, 20, 0.7, 2, q_mvar=0.1, scaling=0.5)
    pp.create_motor(net, 40, 0.8, 0.85, efficiency_percent=92, loading_percent=70)
    pp.create_asymmetric_load(net, 50, 0.1, 0.2, 0.3, 0.05)
    pp.create_asymmetric_sgen(net, 30, 0.3, 0.0, 0.1, scaling=2)


@case("Taken as a load and a shunt: ward 0")
def shunts_and_wards(net):
    pp.create_shunt(net, 30, -0.4, p_mw=0.01, vn_kv=22, step=2, max_step=3)
    pp.create_ward(net, 40, 0.3, 0.1, 0.2, 0.4)


@case()
def shunt_with_a_table_of_steps(net):
    net["shunt_characteristic_table"] = pd.DataFrame(
        {"id_characteristic": 0, "step": [1, 2], "q_mvar": [-0.3, -1.1], "p_mw": [0.0, 0.02]}
    )
    pp.create_shunt(
        net, 30, 9, step=2, max_step=2, step_dependency_table=True, id_characteristic_table=0
    )


@case("xward 0")
def extended_ward(net):
    pp.create_xward(net, 50, 0.2, 0.1, 0.1, 0.1, r_ohm=0, x_ohm=12, vm_pu=1.02)


@case("impedance 0")
def impedance(net):
    pp.create_impedance(net, 20, 40, 0.02, 0.05, sn_mva=10, gf_pu=0.001, bf_pu=0.01)


@case("dcline 0")
def dc_line(net):
    pp.create_dcline(net, 30, 50, -0.8, 2, 0.01, vm_from_pu=1.0, vm_to_pu=1.005)


@case()
def sixty_hertz_another_base_and_leaky_cables(net):
    net.f_hz, net.sn_mva = 60, 100
    net.line["g_us_per_km"] = 2.0


@case()
def saved_power_flow_options(net):
    net.line["temperature_degree_celsius"], net.line["alpha"] = 70.0, 0.004
    second_transformer(net, shift_degree=0, i0_percent=3.0)
    pp.set_user_pf_options(
        net, trafo_model="pi", calculate_voltage_angles=False, consider_line_temperature=True,
        neglect_open_switch_branches=True,
    )  # fmt: skip


@case()
def hot_lines_with_no_temperature_coefficient(net):
    net.line["temperature_degree_celsius"] = 90.0
    pp.set_user_pf_options(net, consider_line_temperature=True)


def iron_loss_at(side, in_column):
    def change(net):
        three_winding(net, i0_percent=2.0, vn_hv_kv=115.0)
        if in_column:
            net.trafo3w["loss_side"] = side
        else:
            pp.set_user_pf_options(net, trafo3w_losses=side)

    return change, None


for side in ("mv", "lv", "star"):
    CASES[f"iron_loss_at_{side}_by_option"] = iron_loss_at(side, in_column=False)
    CASES[f"iron_loss_at_{side}_by_column"] = iron_loss_at(side, in_column=True)


@case("Is not run, so settings stay as saved: controller 0")
def tap_controller(net):
    pp.control.DiscreteTapControl(net, 4, 1.04, 1.06)


@pytest.mark.parametrize("name", CASES)
def test_agrees_with_runpp(name):
    change, note = CASES[name]
    net = ring()
    change(net)
    network = read(net)
    assert_agrees(network, flow_of(network), net)
    assert note is None or noted(network, note), network.notes


def test_ids_names_ratings_and_switches_are_the_files_own():
    net = ring()
    pp.create_switch(net, 20, 40, "b", closed=False, index=21)
    set_cells(net.line, 2, name="=1+1", parallel=2, df=0.5, max_i_ka=0.3)
    set_cells(net.line, 5, max_i_ka=99999)
    net.bus.loc[10, "name"] = "<b>x</b>"
    network = read(net)
    branches = network.branches
    assert network.buses.ids == ("3", "10", "20", "30", "40", "50")
    assert branches.ids == ("2", "5", "7", "11", "21", "T4", "S21")
    assert (network.buses.names[1], branches.names[:2]) == ("<b>x</b>", ("=1+1", ""))
    assert branches.switchable.tolist() == [True, True, False, True, True, False, True]
    assert network.open_ids(branches.normally_closed) == ["21", "S21"]
    np.testing.assert_allclose(branches.rating_a[[0, 1, 5]], [300, np.nan, 131.216], rtol=1e-5)


def test_loading_is_pandapowers():
    net = ring()
    network = read(net)
    runpp_loss_kw(net)
    expected = [*net.res_line.loading_percent, *net.res_trafo.loading_percent]
    loading = 100 * flow_of(network).current_a / network.branches.rating_a
    np.testing.assert_allclose(loading, expected, rtol=1e-5)


def test_voltage_limits_are_the_files_own_else_the_default():
    net = ring()
    net.bus["min_vm_pu"] = [0.9, 0.0, np.nan, 0.97, 1.06, 0.9]
    net.bus["max_vm_pu"] = [1.1, 2.0, 1.03, np.nan, 2.0, 1.1]
    buses = read(net).buses
    assert buses.min_voltage_pu.tolist() == [0.9, 0.95, 0.95, 0.97, 1.06, 0.9]
    assert buses.max_voltage_pu.tolist() == [1.1, 1.05, 1.03, 1.05, 1.06, 1.1]


def test_every_line_of_a_network_with_no_switches_has_one():
    net = ring()
    net.switch = net.switch.iloc[:0]
    net.line.loc[TIE, "in_service"] = False
    report = inspect_network(read(net))
    assert (report.switchable, report.open, report.radial) == (5, ("21",), True)
    assert report.loss_kw == pytest.approx(runpp_loss_kw(net), rel=1e-6)


def test_parallel_lines_and_switched_parallel_transformers_are_radial():
    net = ring()
    pp.create_line(net, 10, 40, 2.5, CABLE)
    pp.create_switches(net, [10, 10], [4, second_transformer(net)], "t")
    network = read(net)
    assert inspect_network(network).radial
    assert noted(network, "stay closed: T4, T5")
    assert_agrees(network, flow_of(network), net)


def test_iron_loss_at_the_star_point_is_counted():
    net = pp.create_empty_network()
    high, medium, low = pp.create_buses(net, 3, [110, 20, 10])
    pp.create_ext_grid(net, high)
    pp.create_transformer3w(net, high, medium, low, "63/25/38 MVA 110/20/10 kV")
    pp.create_loads(net, [medium, low], 5, 1)
    pp.set_user_pf_options(net, trafo3w_losses="star")
    assert flow_of(read(net)).loss_kw == pytest.approx(42.223, abs=5e-4)


def test_a_switchs_rating_and_a_loading_limit_are_limits():
    net = ring()
    on_trafo = pp.create_switch(net, 10, 4, "t", in_ka=0.2)
    set_cells(net.switch, 0, in_ka=0.05)
    set_cells(net.switch, 1, in_ka=5.0)
    set_cells(net.line, 7, max_loading_percent=40.0)
    network = read(net)
    loading = 100 * flow_of(network).current_a / network.branches.rating_a
    ours = dict(zip(network.branches.ids, loading, strict=True))
    runpp_loss_kw(net)
    assert ours["2"] == pytest.approx(net.res_switch.loading_percent[0])
    assert ours["T4"] == pytest.approx(net.res_switch.loading_percent[on_trafo], rel=5e-3)
    assert ours["5"] == pytest.approx(net.res_line.loading_percent[5])
    assert ours["7"] == pytest.approx(net.res_line.loading_percent[7] / 0.4)
    assert noted(network, "in_ka", f"switch 0, {on_trafo}")
    assert noted(network, "max_loading_percent", "line 7")


def test_switches_become_devices():
    net = ring()
    set_cells(net.switch, 0, type="CB", name="Feeder A")
    set_cells(net.switch, [1, 2], type="LBS", name="twice")
    set_cells(net.line, 7, in_service=False)
    network = read(net)
    devices, branches = network.devices, network.branches
    rows = zip(devices.branch, devices.at_from, devices.kinds, devices.remote, strict=True)
    found = {
        name: (branches.ids[b], *rest) for name, (b, *rest) in zip(devices.names, rows, strict=True)
    }
    assert found["Feeder A"] == ("2", True, "breaker", True)
    assert found["S2"] == ("5", False, "switch", False)
    assert set(devices.branch) == set(np.flatnonzero(branches.switchable))
    assert set(devices.branch[devices.normally_open]) == set(
        np.flatnonzero(~branches.normally_closed)
    )
    net.switch = net.switch.iloc[:0]
    assert read(net).devices is None


def test_only_columns_that_are_not_pandapowers_own_are_named_as_unused():
    net = ring()
    assert not noted(read(net), "not used")
    net.load["q_mvr"] = 0.3
    assert noted(read(net), "not used: 'q_mvr' in the load table")


def hand_made(generation_kw):
    net = ring()
    pp.create_sgen(net, 30, generation_kw / 1000, 0.1)
    packed = io.BytesIO()
    with pd.ExcelWriter(packed, engine="openpyxl") as writer:
        for name in ("bus", "line", "trafo", "switch", "ext_grid", "load", "sgen"):
            table = net[name].copy()
            if "p_mw" in table:
                table["p_kw"], table["q_kvar"] = (
                    1000 * table.pop("p_mw"),
                    1000 * table.pop("q_mvar"),
                )
            table.to_excel(writer, sheet_name=name)
    return net, Document("mine.xlsx", packed.getvalue())


def test_a_hand_made_workbook_in_kilowatts_keeps_its_generation():
    net, document = hand_made(800)
    network = load_network(document)
    assert_agrees(network, flow_of(network), net)
    assert noted(network, "generation as positive") and not noted(network, "pandapower 1")
    with pytest.raises(InputError, match="sgen table's p_kw is negative"):
        load_network(hand_made(-800)[1])


def test_a_line_of_no_impedance_is_a_closed_coupler():
    net, reference = ring(), ring()
    set_cells(net.line, 7, length_km=0.0)
    reference.line = reference.line.drop(7)
    pp.create_switch(reference, 10, 40, "b")
    network = read(net)
    assert_agrees(network, flow_of(network), reference)


def test_a_coupler_with_impedance_adds_its_own_loss():
    net = ring()
    pp.create_switch(net, 20, 40, "b", z_ohm=0.5, index=9)
    runpp_loss_kw(net)
    own_kw = 1000 * (net.res_switch.p_from_mw[9] + net.res_switch.p_to_mw[9])
    network = read(net)
    assert own_kw > 0.1
    assert_agrees(network, flow_of(network), net, own_kw)


def test_a_network_loaded_past_any_solution_has_no_loss():
    net = ring()
    net.load["scaling"] = 100
    report = inspect_network(read(net))
    assert (report.load_kw, report.loss_kw) == (pytest.approx(440_000), None)
    with pytest.raises(pp.LoadflowNotConverged):
        runpp_loss_kw(net)


def test_load_is_counted_before_generation_and_an_island_is_unserved():
    net = ring()
    pp.create_sgen(net, 30, 9)
    pp.create_load(net, pp.create_bus(net, 20), 0.25)
    report = inspect_network(read(net))
    assert (report.load_kw, report.generation_kw, report.unserved_kw) == (4650, 9000, 250)
    assert report.loss_kw == pytest.approx(runpp_loss_kw(net), rel=1e-6)


def test_what_cannot_be_modelled_is_named():
    net = ring()
    pp.create_svc(net, 30, 1, -10, 1.0, 140)
    net.load.loc[2, "const_z_p_percent"] = 40
    net["heat_pump"] = pd.DataFrame({"bus": [20], "in_service": [True]})
    pp.set_user_pf_options(net, enforce_q_lims=True)
    network = read(net)
    assert noted(network, "Cannot be modelled", "svc 0")
    assert noted(network, "Dependence on voltage", "load 2")
    assert noted(network, "enforce_q_lims")
    assert noted(network, "unknown elements are left out: 'heat_pump'.")
    assert flow_of(network).loss_kw == pytest.approx(runpp_loss_kw(ring()), rel=1e-6)


def test_an_empty_cell_with_an_obvious_value_is_filled_and_named():
    net, reference = ring(), ring()
    set_cells(net.load, 1, q_mvar=np.nan, scaling=np.nan)
    set_cells(reference.load, 1, q_mvar=0.0)
    net.line = net.line.drop(columns=["c_nf_per_km", "in_service"])
    reference.line["c_nf_per_km"] = 0.0
    network = read(net)
    assert noted(network, "missing q_mvar", "load 1")
    assert noted(network, "missing c_nf_per_km")
    assert noted(network, "no in_service column")
    assert_agrees(network, flow_of(network), reference)


@pytest.mark.parametrize(
    ("table", "row", "column", "value", "message"),
    [
        ("load", 1, "p_mw", np.nan, "load 1: p_mw is empty"),
        ("load", 1, "bus", 99, "load 1: bus is 99, which is not in the bus table"),
        ("line", 5, "r_ohm_per_km", np.nan, "line 5: r_ohm_per_km is empty"),
        ("line", 5, "length_km", -1, "line 5: length_km is negative"),
        ("bus", 20, "vn_kv", 0, "bus 20: vn_kv must be above 0"),
        ("trafo", 4, "vkr_percent", 50, "trafo 4: vkr_percent is more than vk_percent"),
        ("switch", 3, "bus", 10, "switch 3: bus is not an end of its line"),
        ("switch", 3, "et", "x", "switch 3: et is 'x'"),
        ("ext_grid", 0, "in_service", False, "the network has no source in service"),
    ],
)
def test_a_wrong_cell_is_refused_by_place(table, row, column, value, message):
    net = ring()
    net[table].loc[row, column] = value
    with pytest.raises(InputError, match=f"^ring.json: {message}"):
        read(net)


def test_loads_are_grouped_by_their_simbench_profile():
    net = ring()
    net.load["profile"] = ["H0", "H0", "G1", None]
    classes = read(net).load_classes
    assert {name: kva.real.tolist() for name, kva in classes.items()} == {
        "G1": [0, 0, 0, 500, 0, 0],
        "H0": [0, 0, 1500, 2000, 0, 0],
    }


def geojson(kind, coordinates):
    return json.dumps({"type": kind, "coordinates": coordinates})


def test_missing_partial_and_unreadable_coordinates():
    net = ring()
    assert np.isnan(read(net).buses.position).all()
    net.bus.loc[[10, 20, 30], "geo"] = [geojson("Point", [1, 2]), geojson("Point", [3, 5, 80]), "?"]
    network = read(net)
    np.testing.assert_array_equal(
        network.buses.position[:4], [[np.nan] * 2, [1, 2], [3, 5], [np.nan] * 2]
    )
    assert noted(network, "no coordinates: bus 3, 30, 40, 50")
    assert noted(network, "cannot be read", "bus 30")


def test_longitude_is_scaled_and_bends_run_from_the_from_bus():
    net = ring()
    net.bus.loc[[10, 20], "geo"] = [geojson("Point", [8, 60]), geojson("Point", [8.06, 60])]
    net.line.loc[2, "geo"] = geojson(
        "LineString", [[8.06, 60], [8.04, 60.01], [8.02, 60.01], [8, 60]]
    )
    network = read(net)
    np.testing.assert_allclose(network.buses.position[1:3], [[4, 60], [4.03, 60]])
    np.testing.assert_allclose(network.bends[0], [[4.01, 60.01], [4.02, 60.01]])


def test_coordinates_in_the_older_layout():
    net = ring()
    net["bus_geodata"] = pd.DataFrame({"x": [400.0, 100.0], "y": [0.0, 50.0]}, index=[20, 10])
    net["line_geodata"] = pd.DataFrame({"coords": [[(100, 50), (100, 0), (400, 0)]]}, index=[2])
    network = read(net)
    assert network.buses.position[1:3].tolist() == [[100, 50], [400, 0]]
    assert network.bends[0].tolist() == [[100, 0]]
    from_excel = load_network(as_workbook(net))
    np.testing.assert_array_equal(from_excel.buses.position, network.buses.position)
    assert from_excel.bends[0].tolist() == [[100, 0]]
