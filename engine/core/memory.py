"""When garbage is looked for, and when freed memory goes back to the system."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager

_M_ARENA_MAX = -8


def release_freed_memory() -> None:
    """glibc keeps what lies below a block that is still in use, unless it is asked."""
    _call_glibc("malloc_trim", 0)


def make_no_more_heaps() -> None:
    """glibc gives each new thread a heap, up to eight a core, and keeps megabytes at the end of
    each even when asked. Python's threads take turns, and so gain nothing from having their own."""
    _call_glibc("mallopt", _M_ARENA_MAX, 1)


def _call_glibc(name: str, *arguments: int) -> None:
    if sys.platform == "linux" and (function := getattr(ctypes.CDLL(None), name, None)):
        function(*arguments)


@contextmanager
def building_to_last(keeping_earlier: bool = False) -> Iterator[None]:
    """For imports and the like, in which Python's searches for garbage find next to none.

    With `keeping_earlier`, all that exists beforehand is never searched again. A search of the
    libraries' objects takes as long as several frames, and would delay a key.
    """
    was_collecting = gc.isenabled()
    gc.disable()
    if keeping_earlier:
        gc.freeze()
    try:
        yield
    finally:
        # This files all of it as old, which is seldom searched, and yet leaves it collectable.
        if not keeping_earlier:
            gc.freeze()
            gc.unfreeze()
        if was_collecting:
            gc.enable()
