import os
import re
import subprocess
import sys
from pathlib import Path
from xml.etree import ElementTree

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence

from tieline.app.theme import THEMES
from tieline.app.window.workspace import TABS
from tieline.engine.scenario.scenario_file import load_scenario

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
        ("--view round-regret --kw", ["Regret by round", "Regret (kW)", "best state found"]),
        ("--view total-regret --regret-from 2", ["Total regret", "From round 2"]),
        ("--view voltage-profile", ["Voltage profile", "Feeder 17", "from the source"]),
        ("--view network --schematic --line-labels all", ["L144", "L18", "Power"]),
        ("--view excess", ["Excess loss", "hindsight"]),
        ("--view network --from 2", ["Round 2", "Round 3"]),
        ("talk --cue 7", ["Then switch to the tree", "292.9"]),
    ],
)
def test_each_view_shows_what_was_asked_for(tieline, flags, texts):
    assert tieline(f"render {flags} --round 3 --out a.svg").status == 0
    drawn = Path("a.svg").read_text()
    assert [text for text in texts if text not in drawn] == []


@pytest.mark.parametrize(
    ("flags", "advice"),
    [
        ("--view regret --regret-from 4", "from 1 to 3"),
        ("--view loss --regret-from 2", "--view regret"),
        ("--view regret --bound --regret-from 2", "Leave out --bound"),
        ("--view regret --kw --problem islanding", "no regret in kW"),
    ],
)
def test_a_regret_that_cannot_be_drawn_is_refused(tieline, flags, advice):
    outcome = tieline(f"render {flags} --round 3 --out a.svg")
    assert outcome.status != 0 and advice in outcome.err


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


def test_a_talk_as_a_pdf_has_a_page_for_each_cue(tieline):
    assert tieline("render talk --out talk.pdf") == (0, "", "")
    pdf = Path("talk.pdf").read_bytes()
    assert len(re.findall(rb"/Type /Page\b", pdf)) == len(load_scenario("talk").cues)


def test_a_figure_for_a_paper_has_its_size_in_inches_its_own_labels_and_no_title(tieline):
    line = "render --view loss --round 9 --paper 3.5x2,25 --y-label P(kW) --rename OSGA=Ours --out"
    assert [tieline(f"{line} a.{kind}").status for kind in ("svg", "pdf", "png")] == [0] * 3
    texts = {text.text for text in ElementTree.parse("a.svg").iterfind(".//{*}text")}
    assert {"P(kW)", "Ours", "Round"} <= texts and not texts & {"Loss", "OSGA", "Loss (kW)"}
    box = re.search(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)", Path("a.pdf").read_bytes())
    assert [float(points) / 72 for points in box.groups()] == [3.5, 2.25]
    with Image.open("a.png") as image:
        assert image.size == (2100, 1350) and round(image.info["dpi"][0]) == 600


@pytest.mark.parametrize(
    ("flags", "said"),
    [
        ("--paper 3x2", "one view"),
        ("--view loss --paper 300x200", "inches"),
        ("--view loss --x-label t", "need --paper"),
        ("--view loss --paper 3x2 --rename OSG=A", "Did you mean 'OSGA'?"),
        ("--caption {round}", "for a video"),
        ("--view loss --caption {los_kw} --out a.gif", "Did you mean 'loss_kw'?"),
    ],
)
def test_a_mistake_in_a_figure_or_a_caption_is_explained(tieline, flags, said):
    outcome = tieline(f"render --round 2 {flags}")
    assert outcome.status and said in outcome.err and not list(Path().iterdir())


@pytest.mark.parametrize("view", ["energy", "round-regret --log"])
def test_a_clip_keeps_its_axes_still_while_its_caption_follows_the_run(tieline, view):
    line = f"render --view {view} --network 33b1f --round 24 --size 480x270 --caption {{round}}"
    assert tieline(f"{line} --out a.gif").status == 0
    with Image.open("a.gif") as clip:
        frames = [np.array(frame.convert("L"), int) for frame in ImageSequence.Iterator(clip)]

    def differs(part):
        return np.abs(frames[0][part] - frames[-1][part]).max() > 60

    assert not differs(np.s_[:248, :50]) and not differs(np.s_[225:248])
    assert differs(np.s_[:225, 60:]) and differs(np.s_[248:])
