"""pandapower's JSON and Excel as people save them, as older versions did, and as nobody should."""

import io
import json
import subprocess
import sys
import zipfile
from functools import cache

import numpy as np
import pandapower as pp
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from tests.engine.grid.pandapower_nets import (
    as_document,
    as_workbook,
    flow_of,
    noted,
    ring,
    runpp_loss_kw,
)
from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BUSES
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.pandapower.bundled import bundled_document, bundled_names
from tieline.engine.grid.formats.pandapower.export import state_as_json
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network


@cache
def sample():
    """The ring with a tap, solar and a position: its JSON, its workbook and its loss."""
    net = ring()
    net.trafo["tap_pos"] = -2
    net.bus.loc[10, "geo"] = '{"type": "Point", "coordinates": [3, 4]}'
    pp.create_sgen(net, 40, 1.2, q_mvar=0.3)
    return as_document(net).data, as_workbook(net).data, runpp_loss_kw(net)


def assert_is_the_sample(network):
    assert flow_of(network).loss_kw == pytest.approx(sample()[2], rel=1e-6)
    assert network.open_ids(network.branches.normally_closed) == ["21"]
    assert network.buses.position[1].tolist() == [3, 4]


def saved():
    """The sample's entries, with each table as pandas' 'split' layout."""
    entries = json.loads(sample()[0])["_object"]
    return {
        name: json.loads(entry["_object"])
        if isinstance(entry, dict) and "orient" in entry
        else entry
        for name, entry in entries.items()
        if not name.startswith("res_")
    }


def wrapped(module, kind, content):
    return {"_module": module, "_class": kind, "_object": content}


def frame(table):
    return wrapped("pandas.core.frame", "DataFrame", json.dumps(table)) | {"orient": "split"}


def framed(entries):
    return {
        name: frame(e) if isinstance(e, dict) and "data" in e else e for name, e in entries.items()
    }


def net_of(entries):
    return wrapped("pandapower.auxiliary", "pandapowerNet", framed(entries))


def load(content):
    text = content if isinstance(content, str) else json.dumps(content)
    return load_network(Document("net.json", text.encode()))


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_json_in_any_encoding(encoding):
    entries = saved()
    entries["bus"]["data"][0][0] = "Süd"
    text = json.dumps(net_of(entries), indent=1).replace("\\\\u00fc", "ü").replace("\n", "\r\n")
    network = load_network(Document("NET.JSON", text.encode(encoding)))
    assert_is_the_sample(network)
    assert network.buses.names[0] == "Süd"


def test_version_2_with_the_net_in_a_string_and_no_tap_changer_type():
    entries = saved() | {"version": "2.0.1", "format_version": "2.0.1"}
    columns = entries["trafo"]["columns"]
    columns[columns.index("tap_changer_type")] = "remark"
    assert_is_the_sample(
        load(wrapped("pandapower.auxiliary", "pandapowerNet", json.dumps(framed(entries))))
    )


def test_version_1_in_kilowatts_with_generation_negative():
    old_names = {
        "p_mw": "p_kw", "q_mvar": "q_kvar", "sn_mva": "sn_kva", "vk_percent": "vsc_percent",
        "vkr_percent": "vscr_percent", "tap_pos": "tp_pos", "tap_neutral": "tp_mid",
        "tap_side": "tp_side", "tap_step_percent": "tp_st_percent", "tap_changer_type": "remark",
    }  # fmt: skip
    entries, old = saved(), {"parameters": {"parameter": {"version": 1.5, "f_hz": 50}}}
    for name in ("bus", "line", "trafo", "switch", "load", "sgen", "ext_grid"):
        table, old[name] = entries[name], {}
        for column, cells in zip(table["columns"], zip(*table["data"], strict=True), strict=True):
            if column in ("p_mw", "q_mvar", "sn_mva"):
                cells = [cell and cell * (-1000 if name == "sgen" else 1000) for cell in cells]
            old[name][old_names.get(column, column)] = dict(zip(table["index"], cells, strict=True))
    network = load(old)
    assert_is_the_sample(network)
    assert noted(network, "pandapower 1")
    assert not noted(network, "frequency")
    load_kva = 2 * network.buses.load_kva + 10
    demand_kva = load_kva - 3 * network.buses.generation_kva - 5
    source = Document("net.json", json.dumps(old).encode())
    again = load(
        state_as_json(source, network, network.branches.normally_closed, load_kva, demand_kva)
    )
    np.testing.assert_allclose(again.buses.load_kva, load_kva)
    np.testing.assert_allclose(again.buses.generation_kva, load_kva - demand_kva)


def in_a_cell(entries, payload):
    entries["bus"]["data"][0][0] = payload
    return net_of(entries)


def in_a_controller(entries, payload):
    state = json.dumps({"data_source": payload}).replace("_class", "\\u005fclass")
    control = wrapped("pandapower.control.controller.const_control", "ConstControl", state)
    entries["controller"] = {"columns": ["object"], "index": [0], "data": [[control]]}
    return net_of(entries)


def in_another_table(entries, payload):
    return net_of(entries | {"own": {"columns": ["a"], "index": [0], "data": [[[payload]]]}})


HIDING_PLACES = {
    "root": lambda entries, payload: payload,
    "name": lambda entries, payload: net_of(entries | {"name": payload}),
    "table": lambda entries, payload: net_of(entries | {"load": payload}),
    "cell": in_a_cell,
    "controller": in_a_controller,
    "another table": in_another_table,
}


@pytest.mark.parametrize("place", HIDING_PLACES)
@pytest.mark.parametrize(
    ("module", "kind"), [("os", "mkdir"), ("numpy", "load"), ("pandas", "read_pickle")]
)
def test_a_foreign_object_is_refused_and_never_built(tmp_path, place, module, kind):
    marker = tmp_path / "made"
    with pytest.raises(InputError, match=f"{module}.{kind}.*could run code"):
        load(HIDING_PLACES[place](saved(), wrapped(module, kind, str(marker))))
    assert not marker.exists()


@pytest.mark.parametrize("name", ["load", "own"])
def test_a_table_is_never_fetched_from_a_path(tmp_path, name):
    entries, elsewhere = saved(), tmp_path / "load.json"
    elsewhere.write_text(json.dumps(entries["load"]))
    with pytest.raises(InputError, match=r"not valid JSON|a path or address"):
        load(net_of(entries | {name: wrapped("pandas.core.frame", "DataFrame", str(elsewhere))}))


def test_a_controller_of_the_users_own_class_is_named_and_not_handed_on():
    control = wrapped("my_study", "Battery", '{"index": 0}')
    content = net_of(
        saved() | {"controller": {"columns": ["object"], "index": [6], "data": [[control]]}}
    )
    network = load(content)
    assert_is_the_sample(network)
    assert noted(network, "not pandapower's: controller 6")
    source, load_kva = Document("net.json", json.dumps(content).encode()), network.buses.load_kva
    assert "my_study" not in state_as_json(
        source, network, network.branches.normally_closed, load_kva, load_kva
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "not valid JSON, at line 1"),
        ('{"bus": {', "not valid JSON"),
        ("[1, 2]", "not a pandapower network"),
        ('{"bus": "red", "line": 7}', "not a pandapower network"),
        ('{"baseMVA": 1, "bus": {}, "branch": {}}', "not a pandapower network"),
        ('{"bus": {"data": 1}, "line": {}}', "the bus table is damaged"),
        ('{"bus": {}, "line": {}}', "no buses"),
        ("[" * 100_000, "nested too deeply"),
        ("9" * 5000, "thousands of digits"),
    ],
    ids=lambda value: value[:20],
)
def test_other_json_gets_a_clear_message(text, message):
    with pytest.raises(InputError, match=f"^net.json: .*{message}"):
        load(text)


def test_a_repeated_index_and_too_many_buses_are_refused():
    entries = saved()
    entries["line"]["index"][1] = 2
    with pytest.raises(InputError, match="line table has the index 2 twice"):
        load(net_of(entries))
    entries["bus"] = {"columns": [], "index": [0] * (MAX_BUSES + 1), "data": [[]] * (MAX_BUSES + 1)}
    with pytest.raises(InputError, match=r"^net\.json: the network has more than 200,000 buses"):
        load(net_of(entries))


ODD_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.floats()
    | st.sampled_from(
        [0, -1, 3, 10, 21, 10**400, 1e-320, 1e14, "b", "t3", "1,5", "[[1]]", "\ud800"]
    )
    | st.text(max_size=4),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.dictionaries(st.sampled_from(["_object", "coordinates", "data"]), inner, max_size=2)
    ),
    max_leaves=3,
)


@pytest.mark.filterwarnings("error")
@settings(max_examples=150)
@given(st.data())
def test_any_damage_gives_a_network_or_a_message(data):
    names = ("bus", "line", "trafo", "switch", "load", "sgen", "ext_grid", "f_hz", "format_version")
    entries = {
        name: entry for name, entry in saved().items() if name in (*names, "user_pf_options")
    }
    for _ in range(data.draw(st.integers(1, 2))):
        holder, key = entries, data.draw(st.sampled_from(sorted(entries)))
        while (
            isinstance(holder[key], dict | list)
            and holder[key]
            and data.draw(st.integers(0, 9)) < 9
        ):
            holder = holder[key]
            keys = range(len(holder)) if isinstance(holder, list) else sorted(holder)
            key = data.draw(st.sampled_from(keys))
        holder[key] = data.draw(ODD_VALUES)
    try:
        network = load(net_of(entries))
    except InputError as error:
        assert str(error).startswith("net.json: ")
    else:
        assert np.isfinite(inspect_network(network).load_kw)
        "".join(network.notes + network.buses.names + network.branches.names).encode()


def edited_workbook(edit):
    book, saved_again = load_workbook(io.BytesIO(sample()[1])), io.BytesIO()
    edit(book)
    book.save(saved_again)
    return load_network(Document("net.xlsx", saved_again.getvalue()))


def cell_under(sheet, heading):
    return next(cell.offset(1) for cell in sheet[1] if cell.value == heading)


def test_a_workbook_is_the_same_network():
    assert_is_the_sample(load_network(Document("net.xlsx", sample()[1])))


def test_a_workbook_as_people_edit_it():
    def edit(book):
        cell_under(book["load"], "p_mw").value = " 1,5"
        cell_under(book["switch"], "closed").value = "WAHR"
        cell_under(book["line"], "in_service").value = 1
        cell_under(book["line"], "length_km").offset(-1).value = "Length km "
        book["line"].insert_rows(3)
        book["bus"].insert_rows(1, 2)
        book["bus"]["A1"] = "Buses, March"
        book["trafo"].insert_cols(1)
        book["switch"].insert_cols(1)
        for number, (cell,) in enumerate(book["switch"]["A1:A7"]):
            cell.value = number or "Order"
        book["sgen"].sheet_state = "hidden"
        book["ext_grid"].title = "Ext_Grid "
        book.create_sheet("Remarks", 0)["A1"] = "checked"
        del book["dtypes"]

    network = edited_workbook(edit)
    assert_is_the_sample(network)
    assert noted(network, "not read: remarks")


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ("1,500", "load 0: p_mw is '1,500', whose comma may mark decimals or thousands"),
        ("two", "load 0: p_mw is 'two'. Write a number"),
        ("=1+1", "sheet load: row 2, column D is a formula with no saved value"),
    ],
)
def test_a_doubtful_cell_is_refused(value, message):
    with pytest.raises(InputError, match=f"^net.xlsx: {message}"):
        edited_workbook(lambda book: setattr(cell_under(book["load"], "p_mw"), "value", value))


def test_a_workbook_builds_no_object(tmp_path):
    payload = json.dumps(wrapped("os", "mkdir", str(tmp_path / "made")))
    with pytest.raises(InputError, match="could run code"):
        edited_workbook(lambda book: setattr(cell_under(book["bus"], "geo"), "value", payload))
    assert not (tmp_path / "made").exists()


def test_other_workbooks_get_a_clear_message():
    plain, archive = io.BytesIO(), io.BytesIO()
    Workbook().save(plain)
    with zipfile.ZipFile(archive, "w") as packed:
        packed.writestr("readme", "no workbook")
    with pytest.raises(InputError, match="no sheet named bus"):
        load_network(Document("net.xlsx", plain.getvalue()))
    for data in (b"", archive.getvalue(), sample()[1][:3000]):
        with pytest.raises(InputError, match=r"^net\.xlsx: this is not an xlsx workbook"):
            load_network(Document("net.xlsx", data))


def test_every_bundled_name_is_pandapowers_or_a_plain_one_and_no_other_is_called():
    import pandapower.networks

    plain = {name for name in bundled_names() if not hasattr(pandapower.networks, name)}
    assert plain == {
        "cigre_mv",
        "cigre_mv_pv_wind",
        "cigre_mv_all",
        "cigre_lv",
        "cigre_hv",
        "mv_oberrhein_generation",
    }
    with pytest.raises(InputError, match="unknown pandapower network"):
        bundled_document("from_json")


def test_a_bundled_network_with_random_parts_is_always_the_same():
    build = bundled_document.__wrapped__
    name = "create_kerber_landnetz_kabel_1"
    assert build(name) == build(name)


def test_opening_a_file_is_silent_and_needs_no_pandapower(tmp_path):
    (tmp_path / "net.json").write_bytes(sample()[0])
    script = (
        "import sys; from tieline.engine.grid.formats import registry\n"
        "import tieline.engine.grid.formats.pandapower.bundled as bundled\n"
        "bundled.bundled_names(); registry.load_network('net.json')\n"
        "assert not {'pandapower', 'pandas'} & set(sys.modules)"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=tmp_path, capture_output=True)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
