"""The flags of `tieline render` that say how a diagram or a plot is seen."""

import argparse
from dataclasses import replace
from typing import get_args

from tieline.app.cli.flags.study_flags import whole_number
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.looks import Colouring, LineLabels, PlotLook
from tieline.engine.scenario.scenario import WindowState


def add_look_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--colouring", choices=get_args(Colouring), help="of the diagram")
    add("--schematic", action="store_true", help="draw a map of a network as a tidy schematic")
    add("--no-flow-marks", action="store_true", help="leave the arrows off the diagram")
    add("--line-labels", choices=get_args(LineLabels), help="which lines the diagram names")
    add("--bound", action="store_true", help="draw the bound on a regret plot")
    add("--log", action="store_true", help="use a log scale on a regret plot")
    add("--kw", action="store_true", help="draw a regret plot in kW")
    add("--regret-from", type=whole_number, metavar="R", help="count the regret from this round")


def window_look(arguments: argparse.Namespace, saved: WindowState) -> WindowState:
    """A region of the map is none of the schematic."""
    return replace(
        saved,
        colouring=given(arguments.colouring, saved.colouring),
        flow_marks=saved.flow_marks and not arguments.no_flow_marks,
        line_labels=given(arguments.line_labels, saved.line_labels),
        schematic=saved.schematic or arguments.schematic,
        region=None if arguments.schematic and not saved.schematic else saved.region,
    )


def plot_look(arguments: argparse.Namespace, last_round: int) -> PlotLook:
    first = arguments.regret_from
    if first is not None and not 1 <= first <= last_round:
        raise InputError(f"--regret-from: choose a round from 1 to {last_round:,}, the last drawn.")
    if (arguments.kw or first is not None) and not arguments.view.endswith("regret"):
        raise InputError("--kw and --regret-from are for a plot of regret. Add --view regret.")
    if arguments.bound and (arguments.kw or given(first, 1) > 1):
        raise InputError(
            "the bound is on the paper's regret, from round 1. "
            "Leave out --bound, or else --kw and --regret-from."
        )
    return PlotLook(
        bound=arguments.bound or None,
        log=arguments.log or None,
        in_kw=arguments.kw,
        regret_from=first,
    )
