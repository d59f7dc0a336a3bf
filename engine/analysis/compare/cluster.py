"""The same jobs on a Dask cluster."""

import logging
import os
import pickle
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from importlib.metadata import version
from time import monotonic, sleep
from typing import Any

from tieline.engine.analysis.compare.job import packed, run_job, unpacked
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import Cancelled, InputError, quoted
from tieline.engine.core.installing import install_command
from tieline.engine.scenario.scenario import Scenario

CONNECT_S = 10.0
_POLL_S = 0.1
_LISTEN_EVERY_S = 0.5
_DASK_LOST = "scheduler-connection-lost"
_LOST = "the scheduler stopped answering before the jobs were done. Check that it is running."
_SAME_VERSION = "The scheduler and every worker need the same version of tieline as this machine."
_Work = Callable[[Scenario, Any, Progress], object]


@contextmanager
def cluster_at(
    address: str, tell: Callable[[str], None], work: _Work = run_job
) -> Iterator[Callable[[Scenario, Sequence[Any], Progress], list[Any]]]:
    """The workers of a running scheduler. This never starts a cluster."""
    with _quiet():
        client = _connect(address)
        with client:
            if not client.nthreads():
                tell(f"the scheduler at {address} has no workers yet. Waiting for some.")
            yield partial(_run, client, work)


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            "a scheduler needs Dask, which is not installed. Install it with: "
            + install_command("distributed")
        ) from None
    example = "Give the address that `dask scheduler` prints, as in tcp://HOST:8786."
    if not address.rpartition(":")[2].isdecimal():
        raise InputError(f"{quoted(address)} is not a scheduler's address. {example}")
    try:
        return Client(address, timeout=CONNECT_S, set_as_default=False)
    except Exception:  # Dask has an error of its own for each way that this goes wrong
        raise InputError(
            f"no Dask scheduler answers at {quoted(address)}. Check that it is running. {example}"
        ) from None


def _run(
    client: Any, work: _Work, scenario: Scenario, jobs: Sequence[object], progress: Progress
) -> list[Any]:
    from distributed import Event

    stop = f"tieline-stop-{os.urandom(8).hex()}"
    # A task of its own: the user's files are sent once, and outlive the loss of a worker.
    study = client.submit(bytes, packed(scenario), pure=False)
    task = partial(_task, stop=stop, wanted=version("tieline"))
    pickled = [pickle.dumps((work, job)) for job in jobs]
    waiting = futures = client.map(task, pickled, scenario=study, key=stop, pure=False)
    try:
        while waiting:
            sleep(_POLL_S)
            is_done = [future.done() for future in waiting]
            for future, done in zip(waiting, is_done, strict=True):
                if done and future.status != "finished":
                    _gather(client, [future])
            waiting = [f for f, done in zip(waiting, is_done, strict=True) if not done]
            if client.status != "running":
                raise InputError(_LOST)
            progress(1 - len(waiting) / len(jobs))
        return _gather(client, futures)
    except BaseException:
        # Dask drops the jobs that wait, but cannot stop those that have begun.
        if client.status == "running":
            with suppress(Exception):
                client.cancel(futures)
                Event(stop, client).set()
        raise


def _gather(client: Any, futures: list[Any]) -> list[Any]:
    try:
        return list(client.gather(futures))
    except InputError:
        raise
    except Exception as error:
        if client.status != "running" or getattr(error, "reason", "") == _DASK_LOST:
            raise InputError(_LOST) from None
        reason = " ".join(f"{type(error).__name__}: {error}".split())[:300]
        raise InputError(f"the cluster could not run a job ({reason}). {_SAME_VERSION}") from None


def _task(job: bytes, scenario: bytes, stop: str, wanted: str) -> object:
    from distributed import Event, get_client

    if version("tieline") != wanted:
        raise InputError(f"a worker has tieline {version('tieline')}. {_SAME_VERSION}")
    listen_at = monotonic() + _LISTEN_EVERY_S

    def listen(_: float) -> None:
        nonlocal listen_at
        if monotonic() >= listen_at:
            if Event(stop, get_client()).is_set():
                raise Cancelled
            listen_at = monotonic() + _LISTEN_EVERY_S

    with suppress(Cancelled):
        study, (work, own) = unpacked(scenario), pickle.loads(job)
        return work(study, own, listen)
    return None


@contextmanager
def _quiet() -> Iterator[None]:
    """Dask logs a traceback for each of the failures that we put into words."""
    before = logging.root.manager.disable
    logging.disable(logging.CRITICAL)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")
            yield
    finally:
        logging.disable(before)
