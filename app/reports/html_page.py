"""Self-contained HTML pages, fit to print. Everything given to these functions is text."""

from base64 import b64encode
from collections.abc import Iterable, Sequence
from html import escape
from typing import NewType

Html = NewType("Html", str)

_STYLE = """
body { font: 15px/1.45 system-ui, sans-serif; color: #18212e; max-width: 62em; margin: 2em auto;
       padding: 0 1em; }
h1 { font-size: 1.6em; } h2 { font-size: 1.15em; margin-top: 1.6em; }
table { border-collapse: collapse; width: 100%; }
th, td { text-align: left; vertical-align: top; padding: .35em .6em; white-space: pre-line;
         border-bottom: 1px solid #d3d9e2; }
th { color: #566274; } tr { break-inside: avoid; }
img { max-width: 100%; }
@media print { body { margin: 0; font-size: 11pt; } }
"""


def element(tag: str, text: str) -> Html:
    return Html(f"<{tag}>{escape(text)}</{tag}>")


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Html:
    head = "".join(element("th", cell) for cell in header)
    body = "\n".join(f"<tr>{''.join(element('td', cell) for cell in row)}</tr>" for row in rows)
    return Html(f"<table><thead><tr>{head}</tr></thead><tbody>\n{body}\n</tbody></table>")


def image(svg: str, description: str) -> Html:
    """As an image, so that the ids inside one drawing cannot clash with another's."""
    source = f"data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"
    return Html(f'<p><img src="{source}" alt="{escape(description)}"></p>')


def page(title: str, *parts: Html) -> str:
    head = f'<meta charset="utf-8">{element("title", title)}<style>{_STYLE}</style>'
    body = "\n".join((element("h1", title), *parts))
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'
