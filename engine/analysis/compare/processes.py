"""Jobs on this machine's cores.

The standard pools cannot stop a job that has begun, and run the program's main module again in
each worker, window and all. So these workers are plain child processes on a pair of pipes.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import ExitStack, suppress
from typing import Any

from tieline.engine.analysis.compare.job import packed, run_job
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.scenario import Scenario

# -P, or a file in the user's folder could be imported in place of a library.
_COMMAND = (sys.executable, "-P", "-m", "tieline.engine.analysis.compare.worker")
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
_MOST_WORKERS_A_CORE = 4
_POLL_S = 0.05
_Replies = queue.SimpleQueue[tuple[int, object]]


def cores() -> int:
    allowed = getattr(os, "sched_getaffinity", None)
    return len(allowed(0)) if allowed else os.cpu_count() or 1


def run_on_processes(
    scenario: Scenario,
    jobs: Sequence[object],
    progress: Progress,
    count: int | None = None,
    work: Callable[[Scenario, Any, Progress], object] = run_job,
) -> list[Any]:
    """With one process for each core, or `count` of them. None is left when this returns.

    `work` does one job. It is a module's own function, and returns anything but a float.
    """
    waiting, study = deque(enumerate(jobs)), (packed(scenario), work)
    replies: _Replies = queue.SimpleQueue()
    outcomes: dict[int, object] = {}
    shares: dict[int, float] = {}
    with ExitStack() as stack:
        for _ in range(min(count or cores(), len(jobs), _MOST_WORKERS_A_CORE * cores())):
            process = _start()
            stack.callback(_stop, process)
            feeding = (process, study, waiting, replies)
            threading.Thread(target=_feed, args=feeding, name="compare", daemon=True).start()
        while len(outcomes) < len(jobs):
            with suppress(queue.Empty):
                number, reply = replies.get(timeout=_POLL_S)
                if isinstance(reply, Exception):
                    raise reply
                if isinstance(reply, float):
                    shares[number] = reply
                else:
                    outcomes[number] = reply
                    shares.pop(number, None)
            progress((len(outcomes) + sum(shares.values())) / len(jobs))
    return [outcomes[number] for number in range(len(jobs))]


def _start() -> subprocess.Popen[bytes]:
    """Out of the terminal's reach, so that Ctrl+C comes to us alone."""
    return subprocess.Popen(
        _COMMAND,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, **_ONE_THREAD},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
    )


def _stop(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()


def _feed(
    process: subprocess.Popen[bytes],
    study: object,
    waiting: deque[tuple[int, object]],
    replies: _Replies,
) -> None:
    """Hand one worker jobs until none is left, and pass on what it says."""
    assert process.stdin is not None and process.stdout is not None
    try:
        with process.stdin as requests, process.stdout as answers, suppress(IndexError):
            pickle.dump(study, requests)
            while True:
                number, job = waiting.popleft()
                pickle.dump(job, requests)
                requests.flush()
                reply = 0.0
                while isinstance(reply, float):
                    reply = pickle.load(answers)
                    replies.put((number, reply))
    except Exception:
        stopped = InputError(
            "a worker process stopped before its job was done, perhaps for want of memory. "
            "Try fewer jobs at once, or fewer rounds."
        )
        replies.put((-1, stopped))
