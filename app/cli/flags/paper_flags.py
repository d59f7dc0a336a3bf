"""The flags of `tieline render` that make a figure for a paper."""

import argparse
import re
from typing import TYPE_CHECKING

from tieline.engine.core.errors import InputError, quoted

if TYPE_CHECKING:
    from tieline.app.export.for_papers import PaperStyle


def add_paper_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--paper", metavar="WxH", help="a figure for a paper, with no title; inches, as in 3.5x2.5")
    add("--x-label", metavar="TEXT", help="with --paper")
    add("--y-label", metavar="TEXT", help="with --paper")
    add("--rename", action="append", default=[], metavar="OLD=NEW", help="a curve, with --paper")


def paper_style(arguments: argparse.Namespace, is_no_figure: bool) -> "PaperStyle | None":
    from tieline.app.export.for_papers import SIDES_IN, PaperStyle

    if arguments.paper is None:
        if arguments.rename or (arguments.x_label, arguments.y_label) != (None, None):
            raise InputError("--x-label, --y-label and --rename need --paper. Add --paper 3.5x2.5.")
        return None
    if is_no_figure or arguments.first is not None:
        raise InputError("--paper is for a still picture of one view, such as --view regret.")
    side = r"\s*([0-9]{1,4}(?:[.,][0-9]+)?)\s*(?:in)?\s*"
    match = re.fullmatch(f"{side}[xX×]{side}", arguments.paper)
    inches = [float(text.replace(",", ".")) for text in match.groups()] if match else [0.0]
    if not SIDES_IN[0] <= min(inches) <= max(inches) <= SIDES_IN[1]:
        raise InputError(
            f"--paper: {quoted(arguments.paper)} is not like 3.5x2.5, with sides of "
            f"{SIDES_IN[0]:g} to {SIDES_IN[1]:g} inches."
        )
    for pair in arguments.rename:
        if "=" not in pair:
            raise InputError(f"--rename: {quoted(pair)} is not like 'OSGA=Algorithm 1'.")
    return PaperStyle(
        inches=(inches[0], inches[1]),
        x_label=arguments.x_label,
        y_label=arguments.y_label,
        names=dict(pair.split("=", 1) for pair in arguments.rename),
    )
