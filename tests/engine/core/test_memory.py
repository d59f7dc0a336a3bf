import gc
import platform
import subprocess
import sys
import weakref

import psutil
import pytest

from tieline.engine.core.memory import building_to_last, release_freed_memory


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc keeps it")
def test_memory_freed_between_live_blocks_goes_back_to_the_system():
    blocks = [b"x" * (50_000 + number) for number in range(2_000)]
    del blocks[::2]
    before = psutil.Process().memory_info().rss
    release_freed_memory()
    assert before - psutil.Process().memory_info().rss > 30e6


HEAPS_OF_THREADS = """
import ctypes, threading
from tieline.engine.core.memory import make_no_more_heaps

make_no_more_heaps()
together = threading.Barrier(5)
for _ in range(4):
    threading.Thread(target=lambda: (bytearray(10_000), together.wait())).start()
together.wait()
ctypes.CDLL(None).malloc_stats()
"""


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc makes them")
def test_later_threads_can_be_made_to_share_one_heap():
    done = subprocess.run([sys.executable, "-c", HEAPS_OF_THREADS], capture_output=True, text=True)
    assert done.stderr.count("Arena ") == 1


def test_garbage_made_while_building_is_still_collected_later():
    class Ring:
        pass

    with pytest.raises(KeyError), building_to_last():
        assert not gc.isenabled()
        ring = Ring()
        ring.next, watched = ring, weakref.ref(ring)
        del ring
        raise KeyError
    assert gc.isenabled()
    gc.collect()
    assert watched() is None
