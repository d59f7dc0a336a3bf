import platform

import psutil
import pytest

from tieline.engine.core.memory import release_freed_memory


@pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="only glibc keeps it")
def test_memory_freed_between_live_blocks_goes_back_to_the_system():
    blocks = [b"x" * (50_000 + number) for number in range(2_000)]
    del blocks[::2]
    before = psutil.Process().memory_info().rss
    release_freed_memory()
    assert before - psutil.Process().memory_info().rss > 30e6
