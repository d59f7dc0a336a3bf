"""Every kind of export, to a disk that fills up and to a folder that takes no files."""

import errno
import os
from contextlib import contextmanager

import pytest

from tests.app.views.drawn import EVENTFUL, frame_of
from tieline.app.export.pictures import PICTURE_SUFFIXES, picture, save_picture
from tieline.app.export.video import VIDEO_SUFFIXES, save_video
from tieline.app.problems.registry import views_of
from tieline.app.theme import LIGHT
from tieline.app.views.round_plot import RoundPlot
from tieline.engine.core.errors import InputError
from tieline.engine.files.spreadsheets import save_table

pytestmark = [
    pytest.mark.parametrize("suffix", [*PICTURE_SUFFIXES, *VIDEO_SUFFIXES, ".csv", ".xlsx"]),
    pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning"),
]


@pytest.fixture
def export(qapp, tmp_path, suffix):
    plot, path = (
        RoundPlot(views_of("reconfiguration").plots["loss"], LIGHT),
        tmp_path / f"a{suffix}",
    )
    plot.resize(470, 176)
    plot.show_frame(frame_of(EVENTFUL))
    if suffix in PICTURE_SUFFIXES:
        return lambda: save_picture(plot, path)
    if suffix in VIDEO_SUFFIXES:
        return lambda: save_video([picture(plot)] * 3, path)
    return lambda: save_table(path, {"Loss": plot.table()})


@contextmanager
def room_for(size):
    """Writes past this size fail in the system itself, as they do on a full disk."""
    resource = pytest.importorskip("resource")
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)


def test_a_full_disk_is_reported_and_the_old_file_stays(export, tmp_path):
    export()
    (path,) = tmp_path.iterdir()
    old = path.read_bytes()
    with pytest.raises(InputError, match="cannot be written"), room_for(len(old) // 2):
        export()
    assert list(tmp_path.iterdir()) == [path] and path.read_bytes() == old


def test_a_read_only_folder_is_reported(export, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise OSError(errno.EROFS, "Read-only file system")

    # Permissions would not stop a test that runs as root.
    monkeypatch.setattr(os, "open", refuse)
    with pytest.raises(InputError, match="read-only file system"):
        export()
    assert not list(tmp_path.iterdir())
