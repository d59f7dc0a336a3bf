"""Handing freed memory back to the system, for a process that runs for hours."""

import ctypes
import sys


def release_freed_memory() -> None:
    """glibc keeps what lies below a block that is still in use, unless it is asked."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(0)
