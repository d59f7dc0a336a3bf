"""Reading and saving scenario files."""

import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from importlib.resources import files
from pathlib import Path
from typing import Any

from tieline.engine.core.errors import InputError, quoted, unknown
from tieline.engine.core.limits import MAX_EVENTS
from tieline.engine.files.documents import Document, read_document, write_atomically
from tieline.engine.files.tables.choices import TableChoices, as_keys
from tieline.engine.files.toml_text import comments_in, edited, with_comments_of
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.attachments import Folder
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import from_table, read_key, to_table

FORMAT = 1
SUFFIX = ".toml"
_MOST_CHARACTERS_EDITED = 500_000
"""tomlkit takes seconds over more."""
_PACKED_FILES = re.compile(r"^\[files\b.*\n(?:(?![\[#]).*\n?)*+", re.MULTILINE)
_NEXT_STUDY = re.compile(r"\[\[[\w.]*(?:pinned|alongside)\]\]|events ?= ?\[")


def built_in_scenarios() -> list[str]:
    names = (entry.name for entry in (files("tieline.assets") / "scenarios").iterdir())
    stems = (name.removesuffix(SUFFIX) for name in names if name.endswith(SUFFIX))
    # Drill 10 follows drill 9.
    return sorted(stems, key=lambda stem: re.sub(r"\d+", lambda number: number[0].zfill(3), stem))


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
        _check_event_count(text)
        table = _toml(text)
        _check_format(table)
        packed = table.pop("files", {})
        if not isinstance(packed, dict):
            raise InputError("'files' must be a table of packed files. Save the study again.")
        folder = Path() if document.path is None else document.path.parent
        return from_table(table, Folder(folder, packed, is_of_study=True))
    except InputError as error:
        raise InputError(f"{document.name}: {error}") from None


def save_scenario(
    scenario: Scenario, path: Path, self_contained: bool = True, original: Document | None = None
) -> list[str]:
    """With `self_contained`, the user's network, profile and signal are packed inside. The comments
    and layout of `original`, the file that it came from, are kept. Returns what was packed."""
    import tomli_w

    folder = Folder(path.parent, pack_all=self_contained)
    table = _table_of(scenario, folder)
    packed = "\n" + tomli_w.dumps({"files": folder.packed}) if folder.packed else ""
    text = tomli_w.dumps(table) + packed
    if original is not None:
        with suppress(InputError):  # it is no longer text at all
            text = _in_the_manner_of(original, table, packed, path) or text
            text = with_comments_of(original.text(), text)
        if b"\r\n" in original.data:
            text = text.replace("\n", "\r\n")
    # A file name that is not valid Unicode can reach a title.
    write_atomically(path, text.encode(errors="replace"))
    return list(dict.fromkeys(name.rpartition("/")[2] for name in folder.packed))


def _table_of(scenario: Scenario, folder: Folder) -> dict[str, Any]:
    return {"format": FORMAT, "problem": scenario.problem, **to_table(scenario, folder)}


def _in_the_manner_of(
    original: Document, table: dict[str, Any], packed: str, path: Path
) -> str | None:
    """The original's text, edited to mean `table`, or None if that cannot be done."""
    import tomli_w

    def meaning(text: str) -> Scenario:
        return parse_scenario(Document(path.name, text.encode(errors="replace"), path))

    text = _PACKED_FILES.sub("", original.text())
    if len(text) > _MOST_CHARACTERS_EDITED or not comments_in(text):
        return None
    try:
        home = (original.path or path).parent
        before = _table_of(parse_scenario(original), Folder(home))
        text = edited(text, before, table) + packed
        return text if meaning(text) == meaning(tomli_w.dumps(table) + packed) else None
    except Exception:  # whatever tomlkit cannot do, the study must still be saved
        return None


def with_keys(
    scenario: Scenario, keys: Mapping[str, Any], places: Mapping[str, str] | None = None
) -> Scenario:
    """The scenario with these keys set as a file would set them. `places` names them in errors."""
    places = places or {}
    values = {
        key: read_key(scenario.problem, key, value, places.get(key, key))
        for key, value in keys.items()
    }
    table = problem_named(scenario.problem).table
    if table and scenario.table and values.get(table.key, scenario.table) != scenario.table:
        # How one file is read says nothing of another.
        values = as_keys(TableChoices(), scenario.settings, table.key) | values
    return replace(scenario, **values)


def _exists(path: Path) -> bool:
    try:
        return path.exists()
    except (OSError, ValueError):
        return False


def _check_event_count(text: str) -> None:
    """From the bare text, since parsing too many events would take many seconds."""
    for study in _NEXT_STUDY.split(text.lower()):
        count = max(study.count("events]]"), len(re.findall(r"[{,] ?kind ?=", study)))
        if count > MAX_EVENTS:
            raise InputError(
                f"{count:,} events are over the limit of {MAX_EVENTS:,}. Split the study."
            )


def _toml(text: str) -> dict[str, Any]:
    try:
        table = tomllib.loads(text)
        if re.search(r"0[xob]\w{1000}", text):
            str(table)  # fails now for a number that is too long to be quoted in a message
        return table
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
