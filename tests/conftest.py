import ctypes
import os
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from PySide6.QtCore import QSettings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):
    os.environ.setdefault(variable, "1")

if sys.platform == "win32" and hasattr(ctypes.CDLL("ntdll"), "wine_get_version"):
    # Wine 8 crashes in this function, and shutil does without it.
    vars(sys.modules["_winapi"]).pop("CopyFile2", None)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def private_home(tmp_path_factory):
    """Keep the tests away from the user's own settings and recovery files."""
    home = tmp_path_factory.mktemp("home")
    os.environ.update(XDG_CONFIG_HOME=str(home / "config"), XDG_DATA_HOME=str(home / "data"))
    QSettings.setPath(QSettings.IniFormat, QSettings.UserScope, str(home / "config"))
    return home


def _in_utf8(method, position):
    """Windows' own encoding is not UTF-8. A test gets UTF-8 unasked; tieline must ask for it."""

    def checked(path, *arguments, **named):
        if len(arguments) <= position and "encoding" not in named:
            caller = sys._getframe(1).f_globals["__name__"]
            assert not caller.startswith("tieline."), f"{caller} must name an encoding"
            named["encoding"] = "utf-8"
        return method(path, *arguments, **named)

    return checked


Path.read_text, Path.write_text = _in_utf8(Path.read_text, 0), _in_utf8(Path.write_text, 1)


@pytest.fixture
def plain_look(qapp):
    """A window dresses the whole application, so the next test gets the old font and colours."""
    font, palette = qapp.font(), qapp.palette()
    yield
    qapp.setFont(font)
    qapp.setPalette(palette)


@pytest.fixture(scope="session")
def reference_networks():
    """The folder of public MATPOWER and REDS files, which are not ours to ship."""
    beside = Path(__file__).resolve().parents[2] / "shared" / "networks"
    folder = Path(os.environ.get("TIELINE_NETWORKS", beside))
    if not folder.is_dir():
        pytest.skip("set TIELINE_NETWORKS to a folder of the public reference networks")
    return folder


@pytest.fixture
def own_plugins():
    """What a test loads or registers is gone before the next."""
    from tieline.engine.problems import plugins

    yield
    for file in plugins.loaded_plugins():
        plugins.unload(file)
    for definition in plugins.definitions():
        if definition.is_listed:
            plugins.unregister(definition)
