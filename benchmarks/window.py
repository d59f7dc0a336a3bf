"""The real program, from outside: its first frame, frame rate, answer to a key and memory."""

import statistics
import subprocess
import sys
import time

import psutil

from benchmarks.measure import reference_network, report
from benchmarks.screen import TIELINE, Screen, virtual_screen
from tieline.app.theme import LIGHT

STARTS = 7
KEY_PRESSES = 100
WATCHED_S = 10
FULL_SPEED = ["bracketright"] * 7
LONG_RUN = 'format = 1\nrounds = {rounds}\nnetwork = "{network}"\n'


def first_frame(screen: Screen) -> None:
    imports = [sys.executable, "-c", "import PySide6.QtWidgets, pyqtgraph"]
    peer_s, own_s = [], []
    for _ in range(STARTS):
        started = time.perf_counter()
        subprocess.run(imports, env=screen.environment, check=True)
        peer_s.append(time.perf_counter() - started)
        started = time.perf_counter()
        with screen.running(*TIELINE):
            screen.until(lambda: screen.shows(LIGHT.good), every_s=0.01)
            own_s.append(time.perf_counter() - started)
    peer, own = statistics.median(peer_s), statistics.median(own_s)
    report("Importing PySide6 and pyqtgraph", peer, "s")
    report("First frame on screen", own, "s")
    report("  against the import", own / peer, "times", "at most 2")


def answers_ms(screen: Screen) -> list[float]:
    """From sending B to the screen going blank or coming back, xdotool's own start included."""
    taken = []
    for press in range(KEY_PRESSES):
        time.sleep(0.03 + 0.001 * (press % 23))  # out of step with the frames
        started = time.perf_counter()
        screen.keys("b")
        screen.until(lambda: not screen.pixels[700, 640].any())
        taken.append(1000 * (time.perf_counter() - started))
        screen.keys("b")
        screen.until(lambda: screen.pixels[700, 640].any())
    return sorted(taken)


def open_study(screen: Screen, network: str, rounds: int) -> list[object]:
    path = screen.home / "study.toml"
    path.write_text(LONG_RUN.format(rounds=rounds, network=network))
    return [*TIELINE, path, "--paused"]


def responsiveness(screen: Screen, network: str) -> None:
    with screen.running(*open_study(screen, network, 1_000_000)) as window:
        screen.until(lambda: screen.shows(LIGHT.good))
        screen.focus()
        screen.keys("F5")  # B blanks the screen only in presenter mode
        time.sleep(2)
        paused = answers_ms(screen)
        screen.keys(*FULL_SPEED, "space")
        time.sleep(10)
        playing = answers_ms(screen)
        print(network.rpartition("/")[2])
        report("  a key's answer when paused, median", statistics.median(paused), "ms")
        report("  at full speed, median", statistics.median(playing), "ms")
        report("  at full speed, slowest", playing[-1], "ms", "at most 100")
        report("  memory", psutil.Process(window.pid).memory_info().rss / 1e6, "MB")


def frame_rate(screen: Screen) -> None:
    """Overview at full speed. A frame is a change in the count of rounds, at the bottom right."""
    with screen.running(*open_study(screen, "135b8f", 1_000_000)) as window:
        screen.until(lambda: screen.shows(LIGHT.good))
        screen.focus()
        screen.keys(*FULL_SPEED, "space")
        time.sleep(2)

        def window_cpu_s() -> float:
            (own,) = (one for one in psutil.Process(window.pid).threads() if one.id == window.pid)
            return float(own.user_time + own.system_time)

        frames, last, cpu_s, started = 0, b"", window_cpu_s(), time.perf_counter()
        while time.perf_counter() - started < WATCHED_S:
            before, last = last, screen.pixels[680:705, 1050:].tobytes()
            frames += before != last
            time.sleep(0.004)
        report("Overview's frames a second, at full speed", frames / WATCHED_S, "", "at least 30")
        report("  the window's thread, a frame", 1000 * (window_cpu_s() - cpu_s) / frames, "CPU ms")


def memory(screen: Screen) -> None:
    with screen.running(*open_study(screen, "135b8f", 10_000)) as window:
        screen.until(lambda: screen.shows(LIGHT.good))
        screen.focus()
        process = psutil.Process(window.pid)
        report("Memory at round 1", process.memory_info().rss / 1e6, "MB")
        started = time.perf_counter()
        screen.keys(*FULL_SPEED, "space")
        screen.still(for_s=1.0)
        report("10,000 rounds of both studies, drawn", time.perf_counter() - started, "s")
        report("Memory after them", process.memory_info().rss / 1e6, "MB", "under 400")


def main() -> None:
    with virtual_screen() as screen:
        first_frame(screen)
        frame_rate(screen)
        memory(screen)
        responsiveness(screen, "135b8f")
        responsiveness(screen, reference_network("bus_10476_84.pos").resolve().as_posix())


if __name__ == "__main__":
    main()
