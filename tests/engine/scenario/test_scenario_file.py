import base64
import shutil
import zlib
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document, read_document
from tieline.engine.scenario import attachments
from tieline.engine.scenario.scenario import COMMON_KEYS, Scenario
from tieline.engine.scenario.scenario_file import (
    built_in_scenarios,
    load_scenario,
    parse_scenario,
    save_scenario,
)
from tieline.engine.simulation.session import Session

FORMAT_1 = Path(__file__).with_name("format-1.toml")
FORMAT_1_EVENT_KINDS, FORMAT_1_SETTINGS = 23, 13
LATER_KEYS = ("trainee", "date", "plan")
CLEAN = """format = 1
title = "Défaut"
network = "33b1f"
[noise]
amplitude = 0.25
[[events]]
round = 20
kind = "fault"
line = "17"
"""


def parse(text, encoding="utf-8"):
    return parse_scenario(Document("study.toml", text.encode(encoding)))


def test_a_file_of_format_1_opens_whole_and_is_saved_unchanged(tmp_path):
    scenario = load_scenario(FORMAT_1)
    parts = scenario.parts.values()
    kinds = {event.kind for part in parts for event in part.events}
    assert len(kinds) == FORMAT_1_EVENT_KINDS
    studies = (scenario, *scenario.alongside, *scenario.pinned)
    for key, default in COMMON_KEYS.items():
        assert any(getattr(study, key) != default for study in studies) or key in LATER_KEYS
    assert len({key for study in studies for key in study.problem_keys}) == FORMAT_1_SETTINGS
    assert all(Session(part).run().refused == frozenset() for part in parts)
    save_scenario(scenario, tmp_path / "again.toml")
    assert load_scenario(tmp_path / "again.toml") == scenario


@pytest.mark.parametrize("name", built_in_scenarios())
def test_built_in_scenarios_survive_saving(name, tmp_path):
    save_scenario(load_scenario(name), tmp_path / "copy.toml")
    assert load_scenario(tmp_path / "copy.toml") == load_scenario(name)


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (CLEAN, "utf-8-sig"),
        (CLEAN, "utf-16"),
        (CLEAN, "cp1252"),
        (CLEAN.replace("\n", "\r\n\r\n"), "utf-8"),
        (CLEAN.replace('"17"', "17").replace("20", "20.0"), "utf-8"),
        (
            CLEAN.replace("format", "Format").replace("fault", "Fault").replace("line", "LINE"),
            "utf-8",
        ),
    ],
)
def test_a_file_as_people_save_it_reads_as_the_clean_one(text, encoding):
    assert parse(text, encoding) == parse(CLEAN)


def test_names_may_be_in_any_letter_case():
    loud = parse('format = 1\nproblem = "Demand-Response"\nalgorithm = "OSPGD"\ncompare = ["bOGD"]')
    assert (loud.problem, loud.lanes) == ("demand-response", ("ospgd", "bogd"))


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("network", "netwrok", "unknown key 'netwrok'. Did you mean 'network'?"),
        ("amplitude", "amplitud", "noise: unknown key 'amplitud'. Did you mean 'amplitude'?"),
        ("format = 1", "format = 2", "format 2, from a newer tieline"),
        ("format = 1", "format = true", "Write format = 1"),
        ("format = 1", "", "'format' is missing"),
        ("format = 1", "format =\xa01", "no-break space"),
        ("format = 1", "```toml\nformat = 1", "Remove the ``` lines"),
        ("0.25", "0,25", "decimal point"),
        ("0.25", '"0.25"', "noise, amplitude: expected a number, not '0.25'. Write it without"),
        ("0.25", "nan", "expected a number"),
        ("0.25", "-1", "Give a value from 0 to 10"),
        ('"33b1f"', "“33b1f”", "straight quotes"),
        ('"33b1f"', '"C:\\Users\\me\\a.m"', "Windows path"),
        ('"33b1f"', '"gone.m"', "network: gone.m: no such file"),
        ("fault", "falt", "events entry 1: unknown event kind 'falt'. Did you mean 'fault'?"),
        ('line = "17"', "", "events entry 1: the key 'line' is missing"),
        ("round = 20", "round = 0", "events entry 1, round: 0 is past the limit"),
        ("round = 20", "round = 2.5", "expected a whole number"),
        ("title", "rounds = 99_000_000\ntitle", "Give a value from 1 to 1,000,000"),
        ("title", 'algorithm = "osag"\ntitle', "Did you mean 'osga'?"),
        ("title", 'problem = "demand-response"\ntitle', "'fault' event in round 20 means nothing"),
        ("title", "voltage_limits = [1.1, 0.9]\ntitle", "must be under the high one"),
        ("title", f"seed = {'[' * 5000}\ntitle", "nested too deeply"),
    ],
)
def test_a_mistake_is_named_with_its_place(old, new, said):
    with pytest.raises(InputError, match=r"^study\.toml: ") as caught:
        parse(CLEAN.replace(old, new))
    assert said in str(caught.value)


VALUES = st.sampled_from(
    [
        "1",
        "-1",
        "1e999",
        "9" * 400,
        "0.5",
        "true",
        '""',
        '"x"',
        '"\\u0000"',
        "[]",
        "[[1]]",
        "{}",
        "[1, 2]",
        "{a = 1}",
        "[{}]",
        "2020-01-01",
        '"."',
        '"~x/y"',
        f'"{"n" * 300}.m"',
    ]
)


@settings(max_examples=150)
@given(st.data())
def test_no_value_anywhere_gives_a_traceback(data):
    lines = FORMAT_1.read_text().split("\n")
    number = data.draw(st.sampled_from([n for n, line in enumerate(lines) if " = " in line]))
    lines[number] = f"{lines[number].partition(' = ')[0]} = {data.draw(VALUES)}"
    try:
        assert isinstance(parse("\n".join(lines)), Scenario)
    except InputError as error:
        assert str(error).startswith("study.toml: ")


@pytest.fixture
def with_profile(tmp_path):
    (tmp_path / "mine" / "data").mkdir(parents=True)
    path = tmp_path / "mine" / "data" / "loads.csv"
    path.write_text("factor\n1.0\n0.5\n")
    return Scenario(network="33b1f", profile=read_document(path))


def test_a_self_contained_save_opens_after_being_mailed(with_profile, tmp_path):
    save_scenario(with_profile, tmp_path / "sent.toml")
    shutil.rmtree(tmp_path / "mine")
    opened = load_scenario(tmp_path / "sent.toml")
    assert list(Session(opened).run().live_track["load_kw"]) == [3715.0, 1857.5]
    assert str(tmp_path) not in (tmp_path / "sent.toml").read_text()


def test_a_linked_save_moves_with_its_folder(with_profile, tmp_path):
    save_scenario(with_profile, tmp_path / "mine" / "study.toml", self_contained=False)
    moved = (tmp_path / "mine").rename(tmp_path / "yours") / "study.toml"
    assert 'profile = "data/loads.csv"' in moved.read_text()
    moved.write_text(moved.read_text().replace('"data/loads.csv"', "'data\\loads.csv'"))
    assert load_scenario(moved) == with_profile


def test_a_packed_file_that_is_cut_short_or_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(attachments, "MAX_FILE_BYTES", 1000)
    for content, said in (
        (zlib.compress(b"1\n" * 9)[:-3], "damaged"),
        (zlib.compress(bytes(5000)), "limit"),
    ):
        packed = base64.b64encode(content).decode()
        with pytest.raises(InputError, match=said):
            parse(f'format = 1\nprofile = "a.csv"\n[files."a.csv"]\nzlib_base64 = "{packed}"')
