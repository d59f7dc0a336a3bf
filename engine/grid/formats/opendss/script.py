"""A script and all that it redirects to, as one filtered list of statements."""

import posixpath
from contextlib import suppress
from dataclasses import replace

from tieline.engine.core.errors import InputError, listed, quoted
from tieline.engine.core.limits import MAX_FILE_BYTES
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.formats.opendss.coordinates import (
    Places,
    holding_only,
    place_of,
    places_in,
    swapped,
)
from tieline.engine.grid.formats.opendss.filtering import BARE_COMMANDS, Filter
from tieline.engine.grid.formats.opendss.folders import DiskFiles, Files, find, joined
from tieline.engine.grid.formats.opendss.vocabulary import COMMANDS, OPTIONS
from tieline.engine.grid.formats.opendss.words import Word, spelled_out, statement_lines, words_of

_MOST_DEEP = 30
_MOST_REDIRECTS = 5_000
_MOST_LINES_READ_AGAIN = 100_000
_MOST_LINES = 2_000_000
_MOST_RUN_SCRIPTS = 20
_COORDINATES = ("buscoords", "latlongcoords")
_CHANGES = ("new", "edit", "batchedit", "open", "close", "enable", "disable", "solve", "compile")


class _Placed(InputError):
    """A refusal that already names its file and line."""


class Script:
    def __init__(self, master: Document, files: Files) -> None:
        self.filter = Filter()
        self.places: Places = {}
        self.used: dict[str, Document] = {}
        """The other files, each as a saved study should carry it."""
        self._files, self._master = files, master
        self._folder = ""
        self._solved_at = ""
        self._goes_on = False
        self._missing_coordinates: list[str] = []
        self._open: list[Document] = []
        self._seen: set[bytes] = set()
        self._redirects = self._lines = self._lines_again = self._bytes = self._placings = 0
        self._run(master)

    def notes(self) -> list[str]:
        notes = []
        if self._goes_on:
            notes.append(
                f"The network is taken as it stands at the first Solve ({self._solved_at}). Only "
                "coordinates are read from the rest of the script."
            )
        if skipped := self.filter.skipped:
            notes.append(
                "These were skipped, as they do not change the network in a snapshot: "
                f"{listed(skipped, 30)}."
            )
        if self._missing_coordinates and not self.places:
            notes.append(f"No coordinates were found in {listed(self._missing_coordinates)}.")
        return notes

    def _run(self, document: Document) -> None:
        self._open.append(document)
        is_again = document.data in self._seen
        self._seen.add(document.data)
        self._bytes += len(document.data)
        was_solved, placings = bool(self._solved_at), self._placings
        says_something, commands = False, []
        try:
            for number, line in statement_lines(document.text()):
                place = f"{document.name}, line {number:,}"
                self._lines += 1
                self._lines_again += is_again
                self._check_size(place)
                try:
                    commands.append(command := self._command(line, place))
                except InputError as error:
                    if isinstance(error, _Placed):
                        raise
                    if not self._solved_at:
                        raise _Placed(f"{place}: {error}") from None
                else:
                    says_something |= not command
        finally:
            self._open.pop()
        if self._placings > placings or (says_something and not was_solved):
            self.used[document.name] = document
        elif not was_solved:
            # It is no network file, so only the names of its commands are kept.
            self.used[document.name] = replace(document, data="\n".join(commands).encode())

    def _check_size(self, place: str) -> None:
        if self._lines_again > _MOST_LINES_READ_AGAIN or self._redirects > _MOST_REDIRECTS:
            raise _Placed(f"{place}: the script redirects too many times. Name each file once.")
        if self._lines > _MOST_LINES or self._bytes > MAX_FILE_BYTES:
            raise _Placed(
                f"{place}: the script is past the limit of {_MOST_LINES:,} lines or "
                f"{MAX_FILE_BYTES / 1e6:,.0f} MB. Study one feeder at a time."
            )

    def _command(self, line: str, place: str) -> str:
        """The command's name if it was skipped, and otherwise nothing."""
        words = words_of(f"~ {line[1:]}" if line.startswith("~") else line)
        if "@" in line:
            words = self.filter.with_variables(words)
        if not words:
            return "//"
        if words[0].name:
            if self._solved_at:
                self._goes_on = True
            else:
                self.filter.take_assignment(words, place)
            return ""
        command, words = spelled_out(words[0].value.lower(), COMMANDS), words[1:]
        if command is None:
            raise InputError("this line is not an OpenDSS command. Correct it, or take it out.")
        self._goes_on |= bool(self._solved_at) and command in _CHANGES
        self._change_folder(command, words)
        if command in ("redirect", "compile"):
            self._redirect(command, words, place)
        elif command in _COORDINATES:
            self._coordinates(command, words[0].value if words else "")
        elif command == "setbusxy":
            self._placings += 1
            self.places |= place_of([word.value.lower() for word in words], self.filter.bus_names)
        elif self._solved_at:
            if command not in (*_CHANGES, "set", "more", "m", "~", "clear", *BARE_COMMANDS):
                self.filter.skipped[command] = None
        elif command != "cd":
            if not self.filter.take(command, words, place):
                return command
            if command == "solve" and self.filter.has_circuit:
                self._solved_at = place
        return ""

    def _change_folder(self, command: str, words: list[Word]) -> None:
        """Only where we look for files. The engine never hears of it."""
        for word in words if command in ("cd", "set") else ():
            if command == "cd" or spelled_out(word.name, OPTIONS) == "datapath":
                self._folder = joined(self._folder, word.value)

    def _find(self, written: str) -> Document | None:
        return find(self._files, written, self._folder, posixpath.dirname(self._open[-1].name))

    def _redirect(self, command: str, words: list[Word], place: str) -> None:
        written = words[0].value if words else ""
        if (document := self._find(written)) is None:
            raise InputError(
                f"the file {quoted(written)} was not found. Put it where the script expects it, "
                "or correct its name."
            )
        is_open = any(each.name.casefold() == document.name.casefold() for each in self._open)
        if is_open or len(self._open) > _MOST_DEEP:
            raise InputError(
                f"the script redirects in a circle, back to {quoted(written)}. Take this line out."
            )
        self._redirects += 1
        self._check_size(place)
        before, self._folder = self._folder, posixpath.dirname(document.name)
        self._run(document)
        self._folder = before if command == "redirect" else posixpath.dirname(document.name)

    def _coordinates(self, command: str, written: str) -> None:
        self._redirects += 1
        document = self._find(written)
        if document is not None and document.name in self.used:
            return
        self._bytes += len(document.data) if document else 0
        if document is None or not (places := places_in(document, self.filter.bus_names)):
            self._missing_coordinates.append(quoted(written))
            return
        self._placings += 1
        self.used[document.name] = holding_only(document, places)
        self.places |= swapped(places) if command == "latlongcoords" else places


def other_files(master: Document) -> tuple[Document, ...]:
    """The network's files on disk, and coordinates that only a `Run` script beside it names."""
    if master.path is None:
        return master.companions
    files = DiskFiles(master.path.parent)
    script = Script(master, files)
    used = [file for file in script.used.values() if file.name != master.name]
    if not script.places:
        with suppress(InputError, OSError):
            used += _from_run_scripts(master, files, script.filter.bus_names)
    return tuple(used)


def _from_run_scripts(master: Document, files: Files, buses: set[str]) -> list[Document]:
    assert master.path is not None
    beside = sorted(master.path.parent.glob("[Rr][Uu][Nn]*.[Dd][Ss][Ss]"))
    texts = [read_document(path).text() for path in beside[:_MOST_RUN_SCRIPTS]]
    for text in sorted(texts, key=lambda text: master.name.lower() not in text.lower()):
        for _, line in statement_lines(text):
            values = [word.value for word in words_of(line)]
            command = spelled_out(values[0].lower(), COMMANDS) if len(values) > 1 else None
            document = find(files, values[1], "") if command in _COORDINATES else None
            if document and (places := places_in(document, buses)):
                places = swapped(places) if command == "latlongcoords" else places
                return [holding_only(document, places)]
    return []
