"""A widget as SVG. Each part is drawn on its own and placed here, because Qt's writer misplaces
the clips of whatever is not at the origin."""

import html
import re

from PySide6.QtSvg import QSvgGenerator
from PySide6.QtWidgets import QWidget

from tieline.app.export.painting import NOT_IN_XML, PaintedPart, backdrop, parts

_BEFORE_AN_ID = re.compile(r'( id="|="url\(#|href="#)')
_EMPTY_GROUP = re.compile(r"<g [^<>]*>\s*</g>\s*")


def svg_of(widget: QWidget) -> str:
    width, height = widget.width(), widget.height()
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f'version="1.1" width="{width}" height="{height}" viewBox="0 0 {width} {height}">',
        f"<title>{html.escape(widget.accessibleName() or 'tieline')}</title>",
        f'<rect width="{width}" height="{height}" fill="{backdrop(widget).name()}"/>',
        *(_placed(part, f"part{number}") for number, part in enumerate(parts(widget))),
        "</svg>\n",
    ]
    return NOT_IN_XML.sub(" ", "\n".join(lines))


def _placed(part: PaintedPart, name: str) -> str:
    box, origin = part.in_view, part.origin
    body = _BEFORE_AN_ID.sub(rf"\1{name}-", _EMPTY_GROUP.sub("", _drawn(part)))
    return (
        f'<clipPath id="{name}"><rect x="{box.x()}" y="{box.y()}" width="{box.width()}" '
        f'height="{box.height()}"/></clipPath>\n'
        f'<g transform="translate({origin.x()} {origin.y()})" clip-path="url(#{name})">{body}</g>'
    )


def _drawn(part: PaintedPart) -> str:
    document = part.svg(QSvgGenerator.SvgVersion.Svg11)  # The version that can clip.
    return document[document.index("<defs>") : document.rindex("</svg>")]
