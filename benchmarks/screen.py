"""A real X display with no monitor, worked by keys and read by its pixels. Linux only."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

WIDTH, HEIGHT = 1280, 720
TIELINE = (sys.executable, "-P", "-m", "tieline.app")
_PATIENCE_S = 120


class Screen:
    def __init__(self, display: str, home: Path) -> None:
        self.home = home
        self.environment = {
            **os.environ,
            "DISPLAY": display,
            "QT_QPA_PLATFORM": "xcb",
            **{f"XDG_{name}": str(home) for name in ("CONFIG_HOME", "DATA_HOME", "RUNTIME_DIR")},
        }
        # The frame buffer ends with the pixels, as blue, green, red and a spare byte.
        buffer = np.memmap(home / "Xvfb_screen0", mode="r")[-4 * WIDTH * HEIGHT :]
        self.pixels: NDArray[np.uint8] = buffer.reshape(HEIGHT, WIDTH, 4)[:, :, 2::-1]
        """Red, green and blue, as they are at this moment."""

    @contextmanager
    def running(self, *command: object, cwd: Path | None = None) -> Iterator[subprocess.Popen[str]]:
        words = [str(word) for word in command]
        with subprocess.Popen(
            words, env=self.environment, cwd=cwd, stderr=subprocess.PIPE, text=True
        ) as process:
            try:
                yield process
            finally:
                process.kill()
        self.until(lambda: not self.pixels[::40, ::40].any())

    def xdotool(self, *words: object) -> None:
        command = ["xdotool", *map(str, words)]
        subprocess.run(command, env=self.environment, check=True, timeout=_PATIENCE_S)

    def focus(self) -> None:
        """There is no window manager to give the window the keyboard."""
        self.xdotool("search", "--sync", "--onlyvisible", "--name", "— tieline", "windowfocus")

    def keys(self, *names: str) -> None:
        self.xdotool("key", "--delay", 0, *names)

    def shows(self, colour: str) -> bool:
        wanted = np.frombuffer(bytes.fromhex(colour[1:]), np.uint8)
        return bool((self.pixels[::3, ::7] == wanted).all(axis=2).any())

    def until(self, condition: Callable[[], object], every_s: float = 0.002) -> None:
        deadline = time.monotonic() + _PATIENCE_S
        while not condition():
            if time.monotonic() > deadline:
                raise TimeoutError("the screen never showed what was waited for")
            time.sleep(every_s)

    def still(self, for_s: float = 0.5) -> NDArray[np.uint8]:
        """The picture, once it has stopped changing."""
        last = self.pixels.copy()

        def is_unchanged() -> bool:
            nonlocal last
            time.sleep(for_s)
            before, last = last, self.pixels.copy()
            return np.array_equal(before, last)

        self.until(is_unchanged)
        return last


@contextmanager
def virtual_screen() -> Iterator[Screen]:
    with tempfile.TemporaryDirectory() as home:
        size = f"{WIDTH}x{HEIGHT}x24"
        command = ["Xvfb", "-displayfd", "1", "-screen", "0", size, "-fbdir", home]
        command += ["-nolisten", "tcp", "-noreset", "-nocursor"]
        with subprocess.Popen(
            command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as server:
            try:
                assert server.stdout is not None
                yield Screen(f":{server.stdout.readline().strip()}", Path(home))
            finally:
                server.terminate()
