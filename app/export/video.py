"""Pictures as MP4 or GIF, one at a time, so that memory does not grow with the length."""

from collections.abc import Callable, Iterable, Iterator, Sized
from fractions import Fraction
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PySide6.QtGui import QImage

from tieline.engine.core.arrays import Mask
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import atomic_path

_Pixels: TypeAlias = NDArray[np.uint8]
_MAX_SIDE = 8192
_FPS_RANGES = {".mp4": (0.1, 120.0), ".gif": (0.1, 50.0)}
"""Viewers slow down a GIF that asks for more than 50 frames a second."""
VIDEO_SUFFIXES = tuple(_FPS_RANGES)
_X264_OPTIONS = {"crf": "16", "preset": "veryfast", "bf": "0", "rc-lookahead": "4"}
"""It looks few frames ahead, since each one that it holds takes 12 MB at 1920×1080."""
_BT709 = 1
_CLEAR = 255
"""The entry of a GIF's palette that lets the frame before show through."""


def check_video(path: Path, width: int, height: int, fps: float) -> None:
    """Refuse what cannot be written, before any frame is drawn."""
    suffix = path.suffix.lower()
    if suffix not in VIDEO_SUFFIXES:
        raise InputError(f"{path}: a video's name must end in {' or '.join(VIDEO_SUFFIXES)}.")
    least, most = _FPS_RANGES[suffix]
    if not least <= fps <= most:
        raise InputError(f"{path}: choose {least:g} to {most:g} frames a second, not {fps:g}.")
    if min(width, height) < 2 or max(width, height) > _MAX_SIDE:
        raise InputError(
            f"{path}: choose sides of 2 to {_MAX_SIDE:,} pixels, not {width}×{height}."
        )
    if suffix == ".mp4" and (width % 2 or height % 2):
        raise InputError(
            f"{path}: players need an MP4's width and height to be even. "
            f"Use {width + width % 2}×{height + height % 2}, not {width}×{height}."
        )


def save_video(
    images: Iterable[QImage],
    path: Path,
    fps: float = 10.0,
    progress: Progress | None = None,
    count: int | None = None,
) -> None:
    """A frame for each image. To follow the progress of a generator, give its `count`."""
    total = len(images) if isinstance(images, Sized) else count
    remaining = iter(images)
    first = next(remaining, None)
    if first is None:
        raise InputError(f"{path}: a video needs at least one frame. Choose a range of rounds.")
    size = first.size()
    check_video(path, size.width(), size.height(), fps)

    def frames() -> Iterator[_Pixels]:
        for number, image in enumerate(chain([first], remaining), 1):
            if image.size() != size:
                raise InputError(f"{path}: frame {number} is not the size of the first.")
            yield _pixels(image)
            if progress is not None:
                progress(min(number / total, 1.0) if total else 0.0)

    with atomic_path(path) as scratch:
        _WRITERS[path.suffix.lower()](frames(), scratch, fps)


def _pixels(image: QImage) -> _Pixels:
    rgb = image.convertToFormat(QImage.Format.Format_RGB888)
    rows = np.frombuffer(rgb.constBits(), np.uint8).reshape(rgb.height(), rgb.bytesPerLine())
    return rows[:, : 3 * rgb.width()].reshape(rgb.height(), rgb.width(), 3).copy()


def _write_mp4(frames: Iterator[_Pixels], path: Path, fps: float) -> None:
    """H.264 in 4:2:0 with its index first, which slides, browsers and phones all play."""
    import av

    first = next(frames)
    try:
        with av.open(str(path), "w", "mp4", {"movflags": "+faststart"}) as container:
            rate = Fraction(fps).limit_denominator(1001)
            stream = container.add_stream("libx264", rate, _X264_OPTIONS)
            stream.height, stream.width = first.shape[:2]
            stream.pix_fmt = "yuv420p"
            codec = stream.codec_context
            codec.colorspace = codec.color_primaries = codec.color_trc = _BT709
            for pixels in chain([first], frames):
                frame = av.VideoFrame.from_ndarray(pixels, "rgb24")
                container.mux(
                    stream.encode(frame.reformat(format="yuv420p", dst_colorspace="ITU709"))
                )
            container.mux(stream.encode())
    except av.FFmpegError as error:
        raise OSError(error.strerror) from None


def _write_gif(frames: Iterator[_Pixels], path: Path, fps: float) -> None:
    """Pillow's own `save` would hold every frame, and merge those that are alike."""
    from PIL import GifImagePlugin, Image

    previous = None
    with path.open("wb") as file:
        for number, pixels in enumerate(frames):
            changed = _changed(previous, pixels)
            left, top, right, bottom = _box_round(changed)
            indexed = _indexed(Image.fromarray(pixels[top:bottom, left:right]))
            indexed.paste(_CLEAR, mask=Image.fromarray(~changed[top:bottom, left:right]))
            if previous is None:
                file.writelines(GifImagePlugin.getheader(indexed.copy(), info={"loop": 0})[0])
            # Delays are whole hundredths of a second, so each makes up for the rounding so far.
            delay_ms = 10 * (round(100 * (number + 1) / fps) - round(100 * number / fps))
            options = {"duration": delay_ms, "disposal": 1, "include_color_table": True}
            options |= {} if previous is None else {"transparency": _CLEAR}
            file.writelines(GifImagePlugin.getdata(indexed, (left, top), **options))
            previous = pixels
        file.write(b";")


def _indexed(image: Any) -> Any:
    """255 colours, with the commonest exact, so that flat areas do not flicker between frames."""
    from PIL import Image

    indexed = image.quantize(_CLEAR, Image.Quantize.FASTOCTREE)
    entries = np.asarray(indexed).ravel()[::3].astype(np.uint32)
    colours = np.asarray(image.convert("RGBX")).view("<u4").ravel()[::3] & 0xFFFFFF
    pairs, counts = np.unique(entries << 24 | colours, return_counts=True)
    ranked = pairs[np.argsort(counts, kind="stable")].astype("<u4").view(np.uint8).reshape(-1, 4)
    palette = np.array(indexed.getpalette(), np.uint8).reshape(-1, 3)
    palette[ranked[:, 3]] = ranked[:, :3]
    indexed.putpalette(palette.tobytes().ljust(3 * (_CLEAR + 1), b"\0"))
    return indexed


def _changed(previous: _Pixels | None, pixels: _Pixels) -> Mask:
    if previous is None:
        return np.ones(pixels.shape[:2], bool)
    red, green, blue = np.moveaxis(previous != pixels, 2, 0)
    return red | green | blue


def _box_round(changed: Mask) -> tuple[int, int, int, int]:
    rows, columns = np.flatnonzero(changed.any(axis=1)), np.flatnonzero(changed.any(axis=0))
    if not len(rows):
        return 0, 0, 1, 1
    return int(columns[0]), int(rows[0]), int(columns[-1]) + 1, int(rows[-1]) + 1


_WRITERS: dict[str, Callable[[Iterator[_Pixels], Path, float], None]] = {
    ".mp4": _write_mp4,
    ".gif": _write_gif,
}
