"""The OpenDSS engine, with all that it lets us switch off switched off."""

import ctypes
import faulthandler
import queue
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future
from importlib import import_module
from importlib.util import find_spec
from typing import Any, TypeVar

from tieline.engine.core.errors import InputError

CONTROLS_DID_NOT_SETTLE = 485
"""The engine's number for that error, after which the last solution stands."""
_STARTING = threading.Lock()
_Answer = TypeVar("_Answer")
_Jobs = queue.SimpleQueue[tuple[Callable[[], Any], Future[Any]]]
_QUEUES: list[_Jobs] = []
_RETIRED: list[Any] = []


def on_engine_thread(work: Callable[[], _Answer]) -> _Answer:
    """All use of the engine goes through here, to one thread that never ends. The engine's runtime
    keeps a heap for each thread, and crashes on freeing what a finished thread allocated."""
    with _STARTING:
        if not _QUEUES:
            _QUEUES.append(_Jobs())
            threading.Thread(target=_serve, args=_QUEUES, name="opendss", daemon=True).start()
    answer: Future[_Answer] = Future()
    _QUEUES[0].put((work, answer))
    return answer.result()


def _serve(jobs: _Jobs) -> None:
    while True:
        work, answer = jobs.get()
        try:
            answer.set_result(work())
        except BaseException as error:
            answer.set_exception(error)


def retire(context: Any) -> None:
    """Free its circuit. The small rest is kept, or the collector would free it on any thread."""
    context.ClearAll()
    _RETIRED.append(context)


def check_engine(name: str) -> None:
    if find_spec("dss") is None:
        raise InputError(
            f"{name}: an unbalanced feeder needs the OpenDSS engine, and dss-python is not "
            "installed. It is made for Linux, macOS and 64-bit Intel or AMD Windows. On Windows on "
            "ARM, use an x64 Python, and install dss-python in it."
        )


def new_context() -> Any:
    """It serves the thread that made it, until it is retired."""
    # On Windows, the engine raises and catches an exception as it starts, which faulthandler
    # takes for a crash.
    is_paused = sys.platform == "win32" and faulthandler.is_enabled()
    if is_paused:
        faulthandler.disable()
    if sys.platform == "linux" and "dss" not in sys.modules:
        _pin_environment()
    try:
        from dss import DSS

        DSS.AllowChangeDir = False
        context = DSS.NewContext()
    finally:
        if is_paused and sys.__stderr__ is not None:
            faulthandler.enable(sys.__stderr__)
    context.AllowChangeDir = context.AllowDOScmd = False
    context.AllowEditor = context.AllowForms = False
    return context


def _pin_environment() -> None:
    """The engine notes where the list of environment variables is as it loads, and reads it there
    as the program ends. Adding a variable frees the C library's own list, but not this copy."""
    import_module("numpy")  # which adds one, and which the engine would import before loading
    libc = ctypes.CDLL(None)
    libc.calloc.restype = ctypes.c_void_p
    variables, count = ctypes.POINTER(ctypes.c_void_p).in_dll(libc, "environ"), 0
    while variables[count]:
        count += 1
    pointer_bytes = ctypes.sizeof(ctypes.c_void_p)
    copy = libc.calloc(count + 1, pointer_bytes)
    ctypes.memmove(copy, variables, count * pointer_bytes)
    ctypes.c_void_p.in_dll(libc, "environ").value = copy


def run(context: Any, command: str) -> bool:
    """False if it was a solve whose controls never settled. Any other failure is raised."""
    from dss import DSSException

    try:
        context.Text.Command = command
    except DSSException as error:
        if error.args[0] != CONTROLS_DID_NOT_SETTLE:
            raise
        return False
    return True
