import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_networks():
    """The folder of public MATPOWER and REDS files, which are not ours to ship."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "networks"
    folder = Path(os.environ.get("TIELINE_NETWORKS", beside))
    if not folder.is_dir():
        pytest.skip("set TIELINE_NETWORKS to a folder of the public reference networks")
    return folder
