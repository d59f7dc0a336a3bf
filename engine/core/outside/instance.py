"""A user's controller at work. Nothing that it raises, returns or holds can harm the study."""

import sys
import traceback
from copy import deepcopy
from pathlib import Path
from typing import Any

import numpy as np

from tieline.engine.core.errors import InputError
from tieline.engine.core.outside.definition import Definition

_ENGINE = Path(__file__).parents[2]
_MOST_BYTES_COPIED = 1_000_000
"""A run keeps some hundreds of checkpoints."""
_MOST_CHARACTERS_OF_REASON = 300
_TRACEBACK = "\nTraceback (most recent call last):\n"


class NotCopyable(Exception):
    """There can be no checkpoint here, so a seek replays from an earlier one."""


class Instance:
    def __init__(self, definition: Definition, algorithm_id: str) -> None:
        self._definition, self._id = definition, algorithm_id
        self._theirs: Any = None
        """Made at its first decision, so that the start of a run can always be copied."""
        self._is_copyable = True

    def decide(self, seen: object, round_number: int) -> tuple[Any, str]:
        """Its answer, as an array of booleans if it can be read as one, and its reason."""
        try:
            if self._theirs is None:
                self._theirs = self._definition.make(**self._definition.arguments(self._id))
            answer, why = self._theirs.decide(seen), ""
            if isinstance(answer, tuple) and len(answer) == 2 and isinstance(answer[1], str):
                answer, why = answer
        except (Exception, SystemExit) as error:
            failed = f"the controller {self._id} failed in round {round_number:,}"
            raise InputError(with_their_traceback(failed, error)) from error
        return _as_mask(answer), " ".join(why[:_MOST_CHARACTERS_OF_REASON].split())

    def __deepcopy__(self, memo: dict[int, object]) -> "Instance":
        copy, parts = Instance(self._definition, self._id), dict[int, Any]()
        try:
            if self._is_copyable:
                copy._theirs = deepcopy(self._theirs, parts)
                self._is_copyable = sum(map(_size_bytes, parts.values())) <= _MOST_BYTES_COPIED
        except Exception:
            self._is_copyable = False
        if not self._is_copyable:
            raise NotCopyable
        return copy


def with_their_traceback(failed: str, error: BaseException) -> str:
    """The sentence `failed`, with the cause and where in the user's code it arose."""
    report = traceback.TracebackException.from_exception(error)
    theirs = [
        frame
        for frame in report.stack
        if _ENGINE not in Path(frame.filename).parents and "importlib" not in frame.filename
    ]
    cause = "".join(report.format_exception_only()).rstrip()
    if isinstance(error, SyntaxError) or not theirs:
        return f"{failed}:\n{cause}"
    lines = "".join(traceback.format_list(theirs)).rstrip()
    return f"{failed}: {cause}{_TRACEBACK}{lines}"


def with_innermost_call(text: str) -> str:
    """A message with its traceback, if it has one, cut to the line that failed."""
    sentence, _, calls = text.partition(_TRACEBACK)
    place = [line.strip() for line in calls.rpartition('  File "')[2].split("\n")[:2]]
    return f'{sentence}\nFile "{":  ".join(place)}' if calls else text


def _size_bytes(part: object) -> int:
    size = getattr(part, "nbytes", None)
    return size if isinstance(size, int) else sys.getsizeof(part)


def _as_mask(answer: object) -> object:
    """A list will do, and so will ones and zeros. Anything else is the plant's to refuse."""
    if answer is None or isinstance(answer, str | set | frozenset | dict):
        return answer
    try:
        array = np.asarray(answer)
    except Exception:
        return answer
    if array.dtype.kind in "iuf" and ((array == 0) | (array == 1)).all():
        return array.astype(bool)
    return array
