"""Changing a TOML file that a person wrote, while keeping their comments, order and spelling."""

import re
from collections import Counter
from collections.abc import Mapping, MutableMapping, MutableSequence
from difflib import SequenceMatcher
from typing import Any

_STRING = (
    r'"""(?:[^"\\]++|\\[\s\S]|"(?!""))*+"{3,5}'
    r"|'''[\s\S]*?'{3,5}"
    r'|"(?:[^"\\\n]++|\\.)*+"'
    r"|'[^'\n]*+'"
)
_HEADER = r"^[ \t]*+\[\[?[ \t]*[A-Za-z][^\n\],]*+\]\]?[ \t]*+(?:#.*)?\n"
_MOVED = "#\ue000"
_COMMENT = re.compile(rf"{_STRING}|(#.*)")
_ABOVE_HEADER = re.compile(rf"(?m)((?:^[ \t]*#.*\n)++)({_HEADER})?|{_STRING}|#.*")
_BELOW_HEADER = re.compile(rf"(?m)({_HEADER})((?:{_MOVED}.*\n)*)|{_STRING}|#.*")
_MOST_ITEMS_ALIGNED = 2_000


def comments_in(text: str) -> list[str]:
    return [comment.rstrip() for comment in _COMMENT.findall(text) if comment]


def with_comments_of(original: str, text: str) -> str:
    """`text`, ending with any comment of `original` that it lacks."""
    lost = Counter(comments_in(original)) - Counter(comments_in(text))
    return "\n".join([text, *lost.elements(), ""]) if lost else text


def edited(text: str, before: Mapping[str, Any], after: Mapping[str, Any]) -> str:
    """`text` with the changes that lead from `before` to `after`, and no others.

    `before` is what the text means, which may not be how it is spelt: it may leave out a key that
    the text sets to its default. So the caller must check that the result means `after`.
    """
    import tomlkit

    # tomlkit takes a comment above a header for the end of the table before. Held below its header
    # for the time being, it stays with the table that it is about.
    document = tomlkit.parse(_ABOVE_HEADER.sub(_held_below, text.rstrip("\n") + "\n"))
    _edit_table(document, before, after)
    return _BELOW_HEADER.sub(_put_above, tomlkit.dumps(document)).replace(_MOVED, "")


def _held_below(match: re.Match[str]) -> str:
    comments, header = match.groups()
    return header + re.sub(r"(?m)^(?=.)", _MOVED, comments) if header else match[0]


def _put_above(match: re.Match[str]) -> str:
    header, comments = match.groups()
    if not header:
        return match[0]
    is_set_apart = match.start() == 0 or match.string.endswith("\n\n", 0, match.start())
    return "\n" * (not is_set_apart) + comments + header


def _edit_table(
    table: MutableMapping[str, Any], before: Mapping[str, Any], after: Mapping[str, Any]
) -> None:
    spellings = {key.lower(): key for key in table}
    for key in before:
        if key not in after and key.lower() in spellings:
            del table[spellings[key.lower()]]
    for key, value in after.items():
        spelt = key if key in table else spellings.get(key.lower(), key)
        if key in before and before[key] == value:
            continue
        if not _edit_in_place(table.get(spelt), before.get(key, {}), value):
            table[spelt] = value


def _edit_in_place(written: object, before: Any, after: Any) -> bool:
    if isinstance(written, MutableMapping) and type(before) is type(after) is dict:
        _edit_table(written, before, after)
        return True
    if not (isinstance(written, MutableSequence) and type(before) is type(after) is list):
        return False
    is_alignable = bool(after) and len(written) == len(before) <= _MOST_ITEMS_ALIGNED
    if is_alignable:
        _edit_list(written, before, after)
    return is_alignable


def _edit_list(written: MutableSequence[Any], before: list[Any], after: list[Any]) -> None:
    matcher = SequenceMatcher(None, list(map(repr, before)), list(map(repr, after)), False)
    for change, start, end, new_start, new_end in reversed(matcher.get_opcodes()):
        if change == "equal":
            continue
        paired = min(end - start, new_end - new_start)
        for _ in range(start + paired, end):
            del written[start + paired]
        for offset, item in enumerate(after[new_start + paired : new_end]):
            written.insert(start + paired + offset, item)
        for old, new in zip(range(start, start + paired), after[new_start:], strict=False):
            if not _edit_in_place(written[old], before[old], new):
                written[old] = new
