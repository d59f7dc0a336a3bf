"""A script's lines, split into names and values as OpenDSS splits them."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

CLOSERS = {"[": "]", "(": ")", "{": "}", '"': '"', "'": "'"}
_TOKEN = r"""\[[^\]]*\]?|\([^)]*\)?|\{[^}]*\}?|"[^"]*"?|'[^']*'?|(?:[^\s,=!/]|/(?!/))*"""
_WORD = re.compile(rf"\s*({_TOKEN})\s*(?:(=)\s*({_TOKEN})\s*)?,?")


class Word(NamedTuple):
    name: str
    """In lower case. Empty for a value that is given by its position."""
    value: str
    opener: str = ""
    """The bracket or quote that the value stands in, which makes it an array or a sum."""

    def written(self) -> str:
        return f"{self.opener}{self.value}{CLOSERS.get(self.opener, '')}"


def statement_lines(text: str) -> Iterator[tuple[int, str]]:
    """Each line with its number, less those that are empty or all comment."""
    in_comment = False
    for number, whole in enumerate(text.split("\n"), 1):
        line = whole.strip().strip("\x1a")  # DOS ended a file with that character
        if in_comment or line.startswith("/*"):
            in_comment = "*/" not in line
        elif line and not line.startswith(("!", "//")):
            yield number, line


def words_of(line: str) -> list[Word]:
    """Up to a comment or an empty value, where OpenDSS also stops reading."""
    words = []
    for first, equals, second in _WORD.findall(line):
        token = second if equals else first
        opener = token[:1] if token[:1] in CLOSERS else ""
        value = token[1:].removesuffix(CLOSERS[opener]) if opener else token
        if not value:
            break
        words.append(Word(first.strip("\"'").lower() if equals else "", value, opener))
    return words


@lru_cache(maxsize=4096)
def spelled_out(short: str, names: tuple[str, ...]) -> str | None:
    """The name itself, or else the first that it begins."""
    if short in names:
        return short
    return next((name for name in names if short and name.startswith(short)), None)


def is_yes(value: str) -> bool:
    return value.strip()[:1].lower() in ("y", "t")
