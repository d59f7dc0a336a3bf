"""tieline as a user gets it: built from a git URL, installed, and run on a real X display."""

import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from benchmarks.screen import virtual_screen
from tieline.app.cli.main import main
from tieline.engine.scenario.scenario_file import load_scenario

ROOT = Path(__file__).resolve().parents[1]
PACKAGES = ("app", "assets", "engine")
PIP = (sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check")
OFFLINE = (
    "import os, sys; sys.addaudithook(lambda event, _: "
    "event in ('socket.connect', 'socket.getaddrinfo') and os._exit(99))"
)

pytestmark = pytest.mark.skipif(
    not all(map(shutil.which, ("git", "Xvfb", "xdotool"))), reason="needs git, Xvfb and xdotool"
)


@pytest.fixture(scope="module", autouse=True)
def without_python_path():
    """A developer's PYTHONPATH would hide the installed copy."""
    with pytest.MonkeyPatch.context() as patch:
        patch.delenv("PYTHONPATH", raising=False)
        yield


def succeed(*command, cwd=None):
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A repository that holds the files as they stand now."""
    folder = tmp_path_factory.mktemp("source")
    for name in PACKAGES:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", "LICENSE", "NOTICES.md"):
        shutil.copy(ROOT / name, folder)
    git = ("git", "-c", "user.name=test", "-c", "user.email=test@example.org")
    for words in ("init", "add .", "commit --no-verify --no-gpg-sign -m Snapshot"):
        succeed(*git, *words.split(), cwd=folder)
    return folder


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    alone = ("--no-deps", "--no-index", "--no-build-isolation", "--no-cache-dir")
    succeed(*PIP, "wheel", *alone, f"git+{source.as_uri()}", cwd=folder)
    return next(folder.glob("*.whl"))


@pytest.fixture(scope="module")
def scripts(wheel, tmp_path_factory):
    """A new environment that borrows this one's libraries, but not its link to the checkout."""
    folder = tmp_path_factory.mktemp("environment")
    venv.create(folder, symlinks=True)
    python = folder / "bin" / "python"
    succeed(*PIP, "--python", python, "install", "--no-deps", "--no-index", wheel)
    (own,) = folder.glob("lib/*/site-packages")
    (own / "borrowed.pth").write_text(f"{sysconfig.get_path('purelib')}\n{OFFLINE}\n")
    found = succeed(python, "-P", "-c", "import tieline.engine as e; print(e.__file__)")
    assert found.startswith(str(own))
    return folder / "bin"


def test_the_wheel_holds_every_file(source, wheel):
    files = [path for name in PACKAGES for path in (source / name).rglob("*") if path.is_file()]
    with zipfile.ZipFile(wheel) as archive:
        packed = {name for name in archive.namelist() if name.startswith("tieline/")}
    assert packed == {f"tieline/{path.relative_to(source).as_posix()}" for path in files}


def test_the_wheel_holds_the_licence_and_others_terms(wheel):
    with zipfile.ZipFile(wheel) as archive:
        assert {"LICENSE", "NOTICES.md"} <= {Path(name).name for name in archive.namelist()}


def test_it_runs_from_any_folder(scripts, tmp_path):
    line = "run --algorithm osga --noise 0 --rounds 2"
    assert "292.926" in succeed(scripts / "tieline", *line.split(), cwd=tmp_path)


def test_the_talk_runs_offline_to_its_end_and_back_by_keys(scripts, tmp_path, plain_look):
    slides = []
    for number in range(len(load_scenario("talk").cues)):
        path = tmp_path / "slide.png"
        assert main(["render", "talk", "--cue", str(number + 1), "--out", str(path)]) == 0
        with Image.open(path) as image:
            slides.append(np.array(image.convert("RGB"), int))

    def wait_for(slide):
        # The screen stamps flow marks and a picture draws them, so their edges differ.
        screen.until(lambda: (np.abs(screen.pixels - slide) > 100).mean() < 3e-4, every_s=0.05)

    command = (scripts / "tieline", "talk", "--present", "--theme", "light")
    with virtual_screen() as screen, screen.running(*command, cwd=tmp_path) as window:
        wait_for(slides[0])
        screen.focus()
        screen.keys("o")  # the overlay is no part of a slide
        for slide in slides[1:]:
            screen.keys("Next", *["bracketright"] * 7)  # a cue that plays need not take its time
            wait_for(slide)
        screen.keys("b")
        wait_for(0 * slides[0])
        screen.keys("b")
        for slide in slides[-2::-1]:
            screen.keys("Prior")
            wait_for(slide)
        screen.keys("ctrl+q")
        assert (window.wait(60), window.stderr.read()) == (0, "")
