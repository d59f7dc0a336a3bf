"""The errors that a user can cause. Each message stands alone: what, where, and what to do."""

from collections.abc import Iterable
from difflib import get_close_matches

_MOST_CHOICES_LISTED = 14
_MOST_CHARACTERS_QUOTED = 60


class InputError(ValueError):
    """A file, name or value that tieline cannot use."""


class Refused(InputError):
    """An action that cannot be taken. The run goes on without it."""


class Cancelled(Exception):
    """Long work that the user stopped. A progress callback raises it."""


def quoted(value: object) -> str:
    """A user's value, short enough for a one-line message."""
    text = repr(value)
    return text if len(text) <= _MOST_CHARACTERS_QUOTED else text[:_MOST_CHARACTERS_QUOTED] + "…"


def counted(number: int, one: str, many: str) -> str:
    return f"{number:,} {one if number == 1 else many}"


def listed(items: Iterable[object], most: int = 8, separator: str = ", ") -> str:
    """The first few items, and how many more there are."""
    names = [str(item) for item in items]
    rest = len(names) - most
    return separator.join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The sentence for a name that is not known, with the nearest one that is."""
    choices = list(known)
    by_folded = {choice.casefold(): choice for choice in choices}
    message = f"unknown {what} {quoted(name)}."
    folded = name.casefold()[:200]
    begun = [choice for choice in by_folded if choice.startswith(f"{folded}-")]
    all_but_same = get_close_matches(folded, by_folded, n=1, cutoff=0.9)
    for nearest in all_but_same or begun[:1] or get_close_matches(folded, by_folded, n=1):
        message += f" Did you mean {by_folded[nearest]!r}?"
    if 0 < len(choices) <= _MOST_CHOICES_LISTED:
        message += f" Choose from: {', '.join(choices)}."
    return message
