"""The Debian packages that Qt needs on Linux and this machine lacks.

Qt blames libxcb-cursor whichever library is missing, so this asks the loader instead.
"""

import re
import shutil
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

_PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libz.so.1": "zlib1g",
}
_FONT_FOLDERS = ("/usr/share/fonts", "/usr/local/share/fonts")


def platform_plugin(platform: str) -> Path:
    spec = find_spec("PySide6")
    assert spec is not None and spec.origin is not None
    return Path(spec.origin).parent / "Qt" / "plugins" / "platforms" / f"libq{platform}.so"


def missing_packages(platform: str) -> list[str]:
    """For the platform 'xcb' or 'offscreen'."""
    if sys.platform != "linux" or not shutil.which("ldd"):
        return []
    command = ["ldd", *{str(platform_plugin(name)) for name in ("offscreen", platform)}]
    report = subprocess.run(command, capture_output=True, text=True).stdout
    packages = {debian_package(name) for name in re.findall(r"(\S+) => not found", report)}
    if not any(next(Path(folder).rglob("*.[ot]tf"), None) for folder in _FONT_FOLDERS):
        packages.add("fonts-dejavu-core")
    return sorted(packages)


def debian_package(library: str) -> str:
    """Debian names most packages after the library: libxcb-cursor.so.0 is in libxcb-cursor0."""
    name, _, version = library.lower().partition(".so.")
    return _PACKAGES.get(library, f"{name}{'-' if name[-1].isdigit() else ''}{version}")


if __name__ == "__main__":
    print(*missing_packages(sys.argv[1]))
