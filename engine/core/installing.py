"""Commands for the user to paste, above all the one that adds an optional library."""

import re
import shlex
import sys
from importlib.util import find_spec


def install_command(package: str) -> str:
    """A bare `pip` would install somewhere else, and an environment made by uv has no pip."""
    python = shell_word(sys.executable)
    if find_spec("pip") is None:
        return f"uv pip install --python {python} {package}"
    shell = " (in PowerShell, put & before it)" if python.startswith('"') else ""
    return f"{python} -m pip install {package}{shell}"


def shell_word(text: str) -> str:
    """Windows' command prompt knows only double quotes, and PowerShell splits at a bare comma."""
    if sys.platform != "win32":
        return shlex.quote(text)
    return text if re.fullmatch(r"[\w.:\\/-]+", text) else '"' + text.replace('"', '""') + '"'
