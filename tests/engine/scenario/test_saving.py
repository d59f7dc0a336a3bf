"""Saving over a file that a person wrote changes only what the study changed."""

from dataclasses import replace
from importlib.resources import files
from pathlib import Path

import pytest

from tieline.engine.files.documents import read_document
from tieline.engine.files.toml_text import comments_in
from tieline.engine.scenario.scenario import Scenario, WindowState
from tieline.engine.scenario.scenario_file import (
    built_in_scenarios,
    load_scenario,
    save_scenario,
    with_keys,
)

TERSE = """# Mine
FORMAT = 1
Seed = 0 # usual
noise.period = 9
movable = 7
compare = "osga"
events = [{round = 2, kind = "fault", line = 5}, # first
{round = 4, kind = "fault", line = 6}]"""
WRITTEN = {
    name: (files("tieline.assets") / "scenarios" / f"{name}.toml").read_text("utf-8")
    for name in built_in_scenarios()
} | {
    "format-1": Path(__file__).with_name("format-1.toml").read_text("utf-8"),
    "terse": TERSE,
}
FAULT = {"events": [{"round": 3, "kind": "fault", "line": 7}]}
CHANGES = {
    "settings": lambda study: replace(study, seed=7, title="α # β", window=WindowState(round=2)),
    "fewer events": lambda study: replace(study, events=study.events[1:]),
    "more events": lambda s: replace(
        s, events=(*with_keys(Scenario(problem=s.problem), FAULT).events, *s.events)
    ),
    "pinned": lambda study: replace(study, pinned=(Scenario(seed=1),)),
    "all": lambda study: Scenario(),
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.toml"


@pytest.mark.parametrize("name", WRITTEN)
def test_a_save_means_the_new_study_and_keeps_every_comment(path, name):
    path.write_text(WRITTEN[name])
    original, study = read_document(path), load_scenario(path)
    for change in CHANGES.values():
        save_scenario(change(study), path, original=original)
        assert load_scenario(path) == change(study)
        assert sorted(comments_in(path.read_text())) == sorted(comments_in(WRITTEN[name]))


@pytest.mark.parametrize("line_end", ["\n", "\r\n"])
def test_a_save_of_one_change_rewrites_one_value(path, line_end):
    text = WRITTEN["terse"] + "\n"
    path.write_text(text, newline=line_end)
    save_scenario(replace(load_scenario(path), seed=4), path, original=read_document(path))
    assert path.read_bytes() == text.replace("= 0", "= 4").replace("\n", line_end).encode()


def test_the_comments_of_a_file_that_no_longer_reads_are_kept_too(path):
    path.write_text("# Mine\nformat = = 1\n")
    save_scenario(Scenario(seed=2), path, original=read_document(path))
    assert load_scenario(path) == Scenario(seed=2) and "# Mine" in path.read_text()


def test_packed_files_are_saved_again_beside_comments(path):
    (loads := path.with_name("loads.csv")).write_text("multiplier\n1\n")
    save_scenario(Scenario(profile=read_document(loads)), path)
    path.write_text(path.read_text().replace("format = 1", "format = 1  # mine"))
    loads.write_text("multiplier\n2\n")
    study = Scenario(profile=read_document(loads))
    save_scenario(study, path, original=read_document(path))
    loads.unlink()
    assert load_scenario(path) == study and "format = 1  # mine" in path.read_text()


def test_a_link_is_kept_unless_the_file_is_gone_or_a_pinned_run_needs_its_old_content(path):
    (loads := path.with_name("loads.csv")).write_text("multiplier\n1\n")
    old = Scenario(profile=read_document(loads))
    loads.write_text("multiplier\n2\n")
    new = Scenario(profile=read_document(loads))
    assert save_scenario(old, path, self_contained=False) == []
    assert load_scenario(path) == new
    both = replace(new, pinned=(old,))
    assert save_scenario(both, path, self_contained=False) == ["loads.csv"]
    assert load_scenario(path) == both and load_scenario(path).table.path == loads
    loads.unlink()
    assert save_scenario(old, path, self_contained=False) == ["loads.csv"]
    assert load_scenario(path) == old
