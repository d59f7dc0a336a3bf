"""`tieline inspect`."""

import argparse
import sys
from dataclasses import asdict
from pathlib import Path
from typing import get_args

from tieline.app.cli.flags.study_flags import comma_separated
from tieline.app.cli.output import print_json, print_table, printable
from tieline.app.reports.network import report_rows
from tieline.engine.grid.flow.registry import SolverName
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.inspection import inspect_network
from tieline.engine.scenario.opening import network_source


def add_arguments(parser: argparse.ArgumentParser) -> None:
    solvers = get_args(SolverName)
    parser.add_argument("network", metavar="NETWORK", help="a file or a name")
    parser.add_argument(
        "--open", type=comma_separated, metavar="IDS", help="open exactly these lines, as in 7,9,14"
    )
    parser.add_argument("--solver", choices=solvers, default=solvers[0], help="the power flow")
    parser.add_argument(
        "--save-tables", type=Path, metavar="FILE", help="save the network as .xlsx or .csv tables"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def run(arguments: argparse.Namespace) -> None:
    network = load_network(network_source(arguments.network))
    inspection = inspect_network(network, arguments.open, arguments.solver)
    if arguments.save_tables:
        from tieline.engine.grid.formats.tables.writer import save_network_tables

        saved = save_network_tables(network, arguments.save_tables)
        print(printable(f"Saved {', '.join(map(str, saved))}."), file=sys.stderr)
    if arguments.json:
        print_json(asdict(inspection))
        return
    print(printable(network.name), end="\n\n")
    print_table(report_rows(inspection), text_columns=2)
    if inspection.notes:
        print("\nNotes")
    for text in inspection.notes:
        print(f"- {printable(text)}")
