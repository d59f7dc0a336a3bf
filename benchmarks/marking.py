"""Marking a folder of 30 attempts, one of them damaged, beside marking one."""

import io
import json
import subprocess
import sys
import time
from contextlib import redirect_stdout
from dataclasses import replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.measure import interleaved_s, report
from tieline.app.cli.main import main
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario
from tieline.engine.training.rules import solution_of

ATTEMPTS = 30
DRILLS = ("drill-2-back-feed", "drill-7-storm", "drill-8-locate", "drill-13-town-storm")
REPEATS = 2


def write_class(name: str, folder: Path) -> None:
    """Each trainee has a name of their own, is some rounds late, and stops at some step."""
    drill = load_scenario(name)
    solution = solution_of(drill)
    for number in range(ATTEMPTS - 1):
        steps = solution[: len(solution) - number % 5]
        late = tuple(replace(step, round=step.round + number // 5) for step in steps)
        attempt = replace(drill, trainee=f"Trainee {number}", events=(*drill.events, *late))
        save_scenario(attempt, folder / f"{number}.toml")
    (folder / "damaged.toml").write_bytes((folder / "0.toml").read_bytes()[:400] + b"\n[[")


def command_s(words: list[str]) -> tuple[float, dict]:
    started = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-m", "tieline.app", *words], capture_output=True, check=True
    )
    return time.perf_counter() - started, json.loads(done.stdout)


def in_process(words: list[str]) -> None:
    with redirect_stdout(io.StringIO()):
        main(words)


def measure() -> None:
    for name in DRILLS:
        with TemporaryDirectory() as scratch:
            write_class(name, folder := Path(scratch))
            one, whole = (
                ["debrief", str(path), "--drill", name, "--json"]
                for path in (folder / "0.toml", folder)
            )
            pairs = [(command_s(one), command_s(whole)) for _ in range(REPEATS)]
            errors = ["error" in row for row in pairs[0][1][1]["attempts"]]
            assert (len(errors), sum(errors)) == (ATTEMPTS, 1)
            one_s, whole_s = (min(pair[side][0] for pair in pairs) for side in (0, 1))
            works = {"one": partial(in_process, one), "whole": partial(in_process, whole)}
            warm_s = interleaved_s(works, 1)
        report(f"{name}: one attempt", one_s, "s")
        report(f"  {ATTEMPTS} attempts", whole_s, "s")
        report("  times as long", whole_s / one_s, target="under 5")
        report("  times as long, without starting tieline", warm_s["whole"] / warm_s["one"])


if __name__ == "__main__":
    measure()
