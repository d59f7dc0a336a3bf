"""The manual's commands and examples work, and its links and lists are whole."""

import re
import shlex
import subprocess
import sys
from dataclasses import fields
from pathlib import Path

import pytest
from PIL import Image

import tieline.engine
from docs.tools.pictures import DRIVEN, RENDERED, redraw
from docs.tools.tables import with_current_tables
from tieline.app.cli.main import COMMANDS, main
from tieline.engine.problems.registry import PROBLEM_MODULES, every_problem
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.scenario import COMMON_KEYS
from tieline.engine.scenario.scenario_file import load_scenario

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", *sorted(DOCS.rglob("*.md"))]
LISTED = [page for page in PAGES if page.name != "README.md"]


def name_of(page):
    return page.relative_to(ROOT).as_posix()


def text_of(page):
    return page.read_text("utf-8")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", text_of(page), re.MULTILINE | re.DOTALL)


def pages_with(language):
    pages = [pytest.param(page, id=name_of(page)) for page in PAGES if blocks(page, language)]
    return pytest.mark.parametrize("page", pages)


@pages_with("sh")
def test_commands_run(page, tmp_path, monkeypatch, capsys, plain_look, own_plugins):
    monkeypatch.chdir(tmp_path)
    for block in blocks(page, "python"):
        if named := re.match(r"# (\w+\.py)\n", block):
            Path(named[1]).write_text(block, "utf-8")
    for line in "".join(blocks(page, "sh")).replace("\\\n", " ").splitlines():
        program, *words = shlex.split(line, comments=True)
        if program == "python":
            subprocess.run([sys.executable, *words], check=True)
        else:
            assert (program, main(words)) == ("tieline", 0), f"{line}\n{capsys.readouterr().err}"


@pages_with("python")
def test_python_examples_run(page, tmp_path):
    command = [sys.executable, "-W", "error", "-c", "\n".join(blocks(page, "python"))]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


@pages_with("toml")
def test_scenarios_run_and_their_cues_can_be_shown(page, tmp_path, capsys, plain_look):
    for block in blocks(page, "toml"):
        if block.startswith("format = 1"):
            path = tmp_path / "study.toml"
            path.write_text(block, "utf-8")
            assert (main(["run", str(path)]), capsys.readouterr().err) == (0, "")
            if load_scenario(path).cues:
                assert main(["render", str(path), "--cue", "1", "--out", f"{path}.png"]) == 0


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text_of(page)):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", text_of(target).lower(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).replace(" ", "-") for h in headings]


@pytest.mark.parametrize("page", PAGES, ids=name_of)
def test_generated_tables_are_current(page):
    assert text_of(page) == with_current_tables(text_of(page)), "run python -m docs.tools.tables"


@pytest.mark.parametrize(
    ("page", "names"),
    [
        ("docs/README.md", [f"({page.relative_to(DOCS).as_posix()})" for page in LISTED]),
        ("docs/reference/commands.md", [f"## tieline {name}" for name in COMMANDS]),
        ("docs/reference/python.md", [f"`{name}" for name in tieline.engine.__all__]),
        (
            "docs/reference/scenario-files.md",
            [
                f"`{k}`"
                for p in every_problem()
                for k in (*p.event_kinds, *p.own_settings, *COMMON_KEYS)
            ],
        ),
        ("docs/reference/talks.md", [f"`{key.name}`" for key in fields(Cue)]),
    ],
)
def test_nothing_is_left_out(page, names):
    assert [name for name in names if name not in text_of(ROOT / page)] == []


@pytest.mark.parametrize("command", ["", *COMMANDS])
def test_every_flag_is_described(command, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    flags = set(re.findall(r"\[(--[\w-]+)", capsys.readouterr().out))
    assert flags
    assert flags - set(re.findall(r"`(--[\w-]+)", text_of(DOCS / "reference/commands.md"))) == set()


def test_every_figure_is_described():
    keys = set(tieline.engine.load_network("33b1f").inspect())
    for problem in PROBLEM_MODULES:
        keys.update(*tieline.engine.run(problem=problem, rounds=1).figures.values())
    assert {
        key for key in keys if f"`{key}`" not in text_of(DOCS / "reference/results.md")
    } == set()


def test_every_picture_is_shown_is_small_and_can_be_redrawn():
    shown = {name for page in PAGES for name in re.findall(r"pictures/(\S+)\)", text_of(page))}
    pictures = [path for path in (DOCS / "pictures").iterdir() if path.suffix in (".png", ".gif")]
    assert shown == {path.name for path in pictures} == {*RENDERED, *DRIVEN}
    assert [p.name for p in pictures if p.suffix == ".png" and p.stat().st_size > 100_000] == []


def test_a_picture_is_redrawn_by_working_the_window(tmp_path, plain_look):
    redraw("drill.png", tmp_path / "drill.png")
    with Image.open(tmp_path / "drill.png") as picture:
        assert picture.size == (1280, 720) and len(picture.getcolors()) > 50
