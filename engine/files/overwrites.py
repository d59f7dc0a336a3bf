"""Which files may be written over.

`read_document` and `atomic_path` report here, so a command or an export is guarded just by using
them. A script is not guarded: it does what it says.
"""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

from tieline.engine.core.errors import InputError

Stamp = tuple[int, int, int] | None
"""What changes when a file does, or None where there is no file."""


@dataclass
class _Ledger:
    is_one_command: bool
    inputs: dict[Path, Path] = field(default_factory=dict)
    """By real path, with the name that each was read under."""
    planned: set[Path] = field(default_factory=set)
    written: set[Path] = field(default_factory=set)
    stamps: dict[Path, Stamp] = field(default_factory=dict)
    consents: dict[Path, Stamp] = field(default_factory=dict)


# Not a context variable, since the window reads and writes on threads of its own.
_ledgers: list[_Ledger] = []


@contextmanager
def guarding_files(is_one_command: bool) -> Iterator[None]:
    """In this block, a write to which there is an `objection` is refused. The innermost block
    rules, and knows what was read before it. One command may not write a file twice."""
    ledger = _Ledger(is_one_command, dict(_ledgers[-1].inputs) if _ledgers else {})
    _ledgers.append(ledger)
    try:
        yield
    finally:
        _ledgers[:] = [other for other in _ledgers if other is not ledger]


def objection(path: Path) -> str | None:
    """Why writing this would lose the user's work, as the end of a sentence about the file."""
    if not _ledgers:
        return None
    ledger, real = _ledgers[-1], _real(path)
    stamp = stamp_of(real)
    if stamp is None or ledger.consents.get(real) == stamp:
        return None
    for source, name in list(ledger.inputs.items()):
        if is_same_file(source, real):
            alias = "" if name.name == path.name else f", under the name {name.name}"
            return f"is an input that tieline has read{alias}"
    if ledger.stamps.get(real, stamp) != stamp:
        return "has been changed by another program since tieline last looked"
    return None


def consent(path: Path) -> None:
    """The user agrees to one write over this file, as it stands now."""
    if _ledgers:
        _ledgers[-1].consents[_real(path)] = stamp_of(path)


def is_same_file(one: Path, other: Path) -> bool:
    """Through links of either kind, and whatever the letter case where that makes no difference."""
    try:
        first, second = one.stat(), other.stat()
    except (OSError, ValueError):
        return False
    # Some network drives give every file the number 0.
    return os.path.samestat(first, second) if first.st_ino else _real(one) == _real(other)


def note_read(path: Path) -> None:
    for ledger in _ledgers:
        ledger.inputs.setdefault(_real(path), path)


def note_planned(path: Path) -> None:
    """A command will write this, after its work."""
    check_overwrite(path)
    if _ledgers and _ledgers[-1].is_one_command:
        ledger = _ledgers[-1]
        _refuse_second_output(path, ledger.planned)
        ledger.planned.add(_real(path))
        ledger.stamps[_real(path)] = stamp_of(path)


def note_written(path: Path) -> None:
    if _ledgers:
        ledger, real = _ledgers[-1], _real(path)
        ledger.consents.pop(real, None)
        ledger.written.add(real)
        ledger.stamps[real] = stamp_of(real)


def check_overwrite(path: Path) -> None:
    if _ledgers and _ledgers[-1].is_one_command:
        _refuse_second_output(path, _ledgers[-1].written)
    if (reason := objection(path)) is not None:
        raise InputError(f"{path}: this file {reason}, so it is left as it is. Use another name.")


def _refuse_second_output(path: Path, others: set[Path]) -> None:
    real = _real(path)
    if real in others or (stamp_of(real) and any(is_same_file(real, other) for other in others)):
        raise InputError(f"{path}: two outputs name this one file. Give each a name of its own.")


def _real(path: Path) -> Path:
    return Path(os.path.realpath(path))


def stamp_of(path: Path) -> Stamp:
    try:
        status = path.stat()
    except (OSError, ValueError):
        return None
    return status.st_ino, status.st_size, status.st_mtime_ns
