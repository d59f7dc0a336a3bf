"""The text of a network file, as the MATPOWER and REDS readers want it."""

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_BRANCHES, MAX_BUSES
from tieline.engine.files.documents import Document

_MOST_LINES = 4 * (MAX_BUSES + MAX_BRANCHES)
# Word processors and web pages put these in place of plain spaces, minus signs and quotes.
_TYPESET = {"\u00a0": " ", "\u202f": " ", "\u2212": "-", "\u2018": "'", "\u2019": "'"}


def plain_text(document: Document) -> str:
    text = document.text()
    if text.count("\n") > _MOST_LINES:
        raise InputError(
            f"{document.name}: the file has more than {_MOST_LINES:,} lines, which is the limit. "
            "Study one part of the network at a time."
        )
    for typeset, plain in _TYPESET.items():
        text = text.replace(typeset, plain)
    return text
