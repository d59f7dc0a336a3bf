"""How to add an optional library to the environment that tieline is running in."""

import shlex
import sys
from importlib.util import find_spec


def install_command(package: str) -> str:
    """A bare `pip` would install somewhere else, and an environment made by uv has no pip."""
    if sys.platform != "win32":
        python = shlex.quote(sys.executable)
    else:
        python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    if find_spec("pip") is None:
        return f"uv pip install --python {python} {package}"
    shell = " (in PowerShell, put & before it)" if python.startswith('"') else ""
    return f"{python} -m pip install {package}{shell}"
