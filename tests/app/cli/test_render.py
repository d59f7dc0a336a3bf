import os
import subprocess
import sys
from pathlib import Path

import av
import pytest
from PIL import Image

from tieline.app.theme import THEMES
from tieline.app.window.workspace import TABS

pytestmark = pytest.mark.usefixtures("plain_look")


@pytest.mark.parametrize(
    ("flags", "texts"),
    [
        ("--view window", ["Network reconfiguration", "Setpoint tracking", "round 3 of"]),
        ("--view network --colouring voltage", ["Source", "pu"]),
        ("--view tracking", ["Setpoint", "OSPGD", "Power (kW)"]),
        ("--view regret --bound --log", ["Network regret", "OSGA"]),
        ("--view regret --problem demand-response", ["Demand-response regret"]),
        ("--view regret --problem islanding", ["Regret against bound"]),
        ("--view excess", ["Excess loss", "hindsight"]),
        ("--view network --from 2", ["Round 2", "Round 3"]),
        ("talk --cue 4", ["Then move the switches", "292.9"]),
    ],
)
def test_each_view_shows_what_was_asked_for(tieline, flags, texts):
    assert tieline(f"render {flags} --round 3 --out a.svg").status == 0
    drawn = Path("a.svg").read_text()
    assert [text for text in texts if text not in drawn] == []


@pytest.mark.parametrize("tab", TABS)
def test_every_tab_renders_at_its_size_and_in_its_theme(tieline, tab):
    scenario = "talk" if tab == "talk" else "overview"
    line = f"render {scenario} --tab {tab} --round 2 --size 1301x733 --theme dark --out a.png"
    assert tieline(line) == (0, "", "")
    with Image.open("a.png") as image:
        assert image.size == (1301, 733)
        assert "#{:02x}{:02x}{:02x}".format(*image.getpixel((1, 400))) == THEMES["dark"].window


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_a_video_has_a_frame_for_each_round(tieline, name):
    assert tieline(f"render --view loss --from 3 --round 9 --size 480x270 --out {name}").status == 0
    with av.open(name) as video:
        assert [(f.width, f.height) for f in video.decode(video=0)] == [(480, 270)] * 7


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere there is always a display")
def test_with_no_display_the_window_becomes_tables_and_a_picture(tmp_path):
    (tmp_path / "tieline.png").write_text("mine")
    hidden = ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM")
    environment = {name: value for name, value in os.environ.items() if name not in hidden}
    command = [sys.executable, "-m", "tieline.app"]
    done = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0 and "there is no display" in done.stderr
    assert "Mean loss, kW" in done.stdout and "Tracking error" in done.stdout
    assert (tmp_path / "tieline.png").read_text() == "mine"
    with Image.open(tmp_path / "tieline-2.png") as image:
        assert image.size == (1280, 720)
