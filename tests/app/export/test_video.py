import weakref

import av
import numpy as np
import pytest
from PIL import Image, ImageSequence
from PySide6.QtGui import QColor, QImage

from tests.app.views.drawn import EVENTFUL, frame_of, pixels
from tieline.app.export.pictures import picture
from tieline.app.export.video import save_video
from tieline.app.problems.registry import views_of
from tieline.app.theme import LIGHT
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.core.errors import Cancelled, InputError

COLOURS = ["#c8431a", "#c8431a", "#c8431a", "#01548a", "#ffffff", "#028e70", "#028e70"]


def plain(colour, width=66, height=34):
    image = QImage(width, height, QImage.Format.Format_RGB32)
    image.fill(QColor(colour))
    return image


def decoded(path):
    with av.open(str(path)) as container:
        frames = list(container.decode(video=0))
    # An older av heeds a frame's colour space only when it is told to.
    spaces = ["ITU709" if frame.colorspace == 1 else None for frame in frames]
    return [
        frame.to_ndarray(format="rgb24", src_colorspace=space).astype(int)
        for frame, space in zip(frames, spaces, strict=True)
    ]


@pytest.mark.parametrize(("name", "size"), [("a.mp4", (66, 34)), ("a.gif", (67, 33))])
def test_every_frame_is_kept_in_order_at_its_size_and_colour(tmp_path, name, size):
    images, shares = [plain(colour, *size) for colour in COLOURS], []
    save_video(images, tmp_path / name, 10, shares.append)
    frames = decoded(tmp_path / name)
    assert len(frames) == len(images)
    for frame, image in zip(frames, images, strict=True):
        assert np.abs(frame - pixels(image)).max() <= 4
    assert shares == pytest.approx(np.arange(1, 8) / 7)


def test_mp4_is_the_kind_that_ordinary_players_take(tmp_path):
    save_video(map(plain, COLOURS), tmp_path / "a.mp4", 3.5)
    with av.open(str(tmp_path / "a.mp4")) as container:
        codec = container.streams.video[0].codec_context
        assert (codec.name, codec.pix_fmt) == ("h264", "yuv420p")
        assert container.duration / av.time_base == pytest.approx(2, abs=0.01)
    data = (tmp_path / "a.mp4").read_bytes()
    assert data.index(b"moov") < data.index(b"mdat")


def test_the_encoder_holds_no_frames_back_to_put_them_out_of_order(tmp_path):
    save_video(map(plain, COLOURS), tmp_path / "a.mp4")
    with av.open(str(tmp_path / "a.mp4")) as container:
        assert not container.streams.video[0].codec_context.has_b_frames


def test_a_gif_of_a_plot_loops_keeps_time_and_matches(qapp, tmp_path):
    plot, images = RoundPlot(views_of("reconfiguration").plots["loss"], LIGHT), []
    plot.resize(470, 175)
    for round_number in (5, 20, 49):
        plot.show_frame(frame_of(EVENTFUL, round_number))
        images.append(picture(plot))
    save_video(images, tmp_path / "a.gif", 30)
    with Image.open(tmp_path / "a.gif") as gif:
        assert gif.info["loop"] == 0
        read = [
            (f.info["duration"], np.array(f.convert("RGB"))) for f in ImageSequence.Iterator(gif)
        ]
    assert sum(duration for duration, _ in read) == 100
    for (_, frame), image in zip(read, images, strict=True):
        assert np.abs(frame - pixels(image)).mean() < 0.6
        assert np.median(frame) == 255


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_images_are_let_go_as_they_are_written(tmp_path, name):
    made, held = [], []

    def images():
        for _ in range(30):
            image = plain("#ffffff")
            made.append(weakref.ref(image))
            held.append(sum(ref() is not None for ref in made))
            yield image

    save_video(images(), tmp_path / name)
    assert len(made) == 30 and max(held) <= 3


@pytest.mark.parametrize("name", ["a.mp4", "a.gif"])
def test_a_cancelled_video_leaves_nothing(tmp_path, name):
    def progress(share):
        if share > 0.5:
            raise Cancelled

    with pytest.raises(Cancelled):
        save_video(map(plain, COLOURS), tmp_path / name, 10, progress, count=len(COLOURS))
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "sizes", "fps", "message"),
    [
        ("a.avi", [(66, 34)], 10, "must end in"),
        ("a.mp4", [(67, 34)], 10, "Use 68×34"),
        ("a.gif", [], 10, "at least one frame"),
        ("a.gif", [(66, 34)], 60, "frames a second"),
        ("a.mp4", [(66, 34)], float("nan"), "frames a second"),
        ("a.mp4", [(66, 34), (68, 34)], 10, "frame 2"),
    ],
)
def test_what_cannot_be_written_is_refused(tmp_path, name, sizes, fps, message):
    with pytest.raises(InputError, match=message):
        save_video([plain("#ffffff", *size) for size in sizes], tmp_path / name, fps)
    assert not list(tmp_path.iterdir())
