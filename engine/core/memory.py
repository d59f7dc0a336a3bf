"""When garbage is looked for, and when freed memory goes back to the system."""

import ctypes
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager


def release_freed_memory() -> None:
    """glibc keeps what lies below a block that is still in use, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)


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
