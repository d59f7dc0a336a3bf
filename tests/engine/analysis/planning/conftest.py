import pytest
from pandapower.networks import case33bw

from tests.engine.analysis.planning.judging import Year


@pytest.fixture(scope="package")
def year(tmp_path_factory):
    return Year(tmp_path_factory.mktemp("village"))


@pytest.fixture(scope="package")
def baran_wu():
    """pandapower's own copy of 33b1f."""
    return case33bw()
