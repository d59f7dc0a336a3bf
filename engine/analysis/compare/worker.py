"""A worker process. It reads a scenario and then jobs, and answers each with its progress and then
its outcome or error. Once nobody listens it ends, so it never outlives whoever started it."""

import os
import pickle
import sys
import traceback
from contextlib import suppress
from time import monotonic
from typing import BinaryIO

from tieline.engine.analysis.compare.job import unpacked
from tieline.engine.core.errors import InputError

_REPORT_EVERY_S = 0.1


def serve(requests: BinaryIO, replies: BinaryIO) -> None:
    report_at = 0.0

    def send(message: object) -> None:
        pickle.dump(message, replies)
        replies.flush()

    def report(share: float) -> None:
        nonlocal report_at
        if monotonic() >= report_at:
            report_at = monotonic() + _REPORT_EVERY_S
            send(float(share))

    study, work = pickle.load(requests)
    scenario = unpacked(study)
    while True:
        job = pickle.load(requests)
        try:
            send(work(scenario, job, report))
        except InputError as error:
            send(error)
        except Exception as error:
            failure = RuntimeError(f"{job} failed with {error!r}")
            failure.add_note(traceback.format_exc())
            send(failure)


if __name__ == "__main__":
    # Whatever a library prints must not land among the replies.
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
    with suppress(EOFError, OSError, pickle.UnpicklingError), channel:
        serve(sys.stdin.buffer, channel)
