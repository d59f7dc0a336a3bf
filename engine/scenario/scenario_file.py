"""Reading and saving scenario files."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.files.documents import Document, read_document, write_atomically
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import from_table, read_key, to_table

FORMAT = 1
SUFFIX = ".toml"


def built_in_scenarios() -> list[str]:
    names = (entry.name for entry in (files("tieline.assets") / "scenarios").iterdir())
    return sorted(name.removesuffix(SUFFIX) for name in names if name.endswith(SUFFIX))


def load_scenario(source: str | Path) -> Scenario:
    """A scenario file, or a built-in scenario by name."""
    if isinstance(source, str) and source.lower() in built_in_scenarios():
        name = source.lower() + SUFFIX
        data = (files("tieline.assets") / "scenarios" / name).read_bytes()
        return parse_scenario(Document(name, data))
    path = Path(source)
    if not any(sign in str(source) for sign in "./\\") and not _exists(path):
        raise InputError(unknown("scenario", str(source), built_in_scenarios()))
    return parse_scenario(read_document(path))


def parse_scenario(document: Document) -> Scenario:
    text = document.text()
    try:
        table = _toml(text)
        _check_format(table)
        packed = table.pop("files", {})
        if not isinstance(packed, dict):
            raise InputError("'files' must be a table of packed files. Save the study again.")
        folder = Path() if document.path is None else document.path.parent
        return from_table(table, Folder(folder, packed))
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None


def save_scenario(scenario: Scenario, path: Path, self_contained: bool = True) -> None:
    """With `self_contained`, the user's network, profile and signal are packed inside."""
    import tomli_w

    folder = Folder(path.parent, pack_all=self_contained)
    table = {"format": FORMAT, "problem": scenario.problem, **to_table(scenario, folder)}
    if folder.packed:
        table["files"] = folder.packed
    # A file name that is not valid Unicode can reach a title.
    write_atomically(path, tomli_w.dumps(table).encode(errors="replace"))


def with_keys(
    scenario: Scenario, keys: Mapping[str, Any], places: Mapping[str, str] | None = None
) -> Scenario:
    """The scenario with these keys set as a file would set them. `places` names them in errors."""
    places = places or {}
    values = {
        key: read_key(scenario.problem, key, value, places.get(key, key))
        for key, value in keys.items()
    }
    return replace(scenario, **values)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _toml(text: str) -> dict[str, Any]:
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise InputError(f"this is not valid TOML: {error}. {_likely_cause(text, error)}") from None
    except (RecursionError, ValueError):
        raise InputError("a value is too long or nested too deeply to be a scenario's.") from None


def _likely_cause(text: str, error: tomllib.TOMLDecodeError) -> str:
    number = str(error).rpartition("at line ")[2].partition(",")[0]
    lines = text.split("\n")
    line = lines[int(number) - 1] if number.isdigit() else lines[-1]
    value = line.partition("=")[2].partition("#")[0].strip()
    if any(mark in line for mark in "“”‘’„"):
        return 'Use straight quotes ("), not curly ones.'
    if any(letter.isspace() and not letter.isascii() for letter in line):
        return "That line has a no-break space, as text from a web page can. Type a plain one."
    if line.startswith("```"):
        return "Remove the ``` lines that were copied with the text."
    if value.lstrip("+-").replace(",", "", 1).isdigit() and "," in value:
        return "Write numbers with a decimal point, and no comma."
    if "\\" in value:
        return "Write a Windows path with forward slashes, or in single quotes."
    if value.lower() in ("true", "false"):
        return "Write true and false in lower case."
    return 'Each line is key = value, with text in quotes, as in network = "33b1f".'


def _check_format(table: dict[str, Any]) -> None:
    key = next((key for key in table if key.lower() == "format"), None)
    if key is None:
        raise InputError(f"the key 'format' is missing. Put format = {FORMAT} on the first line.")
    version = table.pop(key)
    if type(version) in (int, float) and version > FORMAT:
        raise InputError(
            f"this is format {quoted(version)}, from a newer tieline; this one reads format "
            f"{FORMAT}. Upgrade tieline to open it."
        )
    if version != FORMAT or isinstance(version, bool):
        raise InputError(f"format {quoted(version)} does not exist. Write format = {FORMAT}.")
