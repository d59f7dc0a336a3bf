"""`tieline compare`."""

import argparse
import shlex
from collections.abc import Mapping
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from tieline.app.cli.output import note, print_json, print_table, printable, progress_bar
from tieline.app.cli.study_flags import (
    add_study_arguments,
    comma_separated,
    numbers,
    study_from,
    whole_number,
)
from tieline.engine.core.files import check_writable
from tieline.engine.core.spreadsheets import check_table_path
from tieline.engine.study.compare.cluster import cluster_at
from tieline.engine.study.compare.comparison import Comparison, Estimates, compare
from tieline.engine.study.compare.job import Workers
from tieline.engine.study.compare.plan import DEFAULT_SEEDS, Plan, Variant, cost_sweep
from tieline.engine.study.compare.processes import run_on_processes
from tieline.engine.study.compare.tables import VARIANT_KEYS, as_json, save_comparison
from tieline.engine.study.results import figure_label

_MOST_SWITCHES_PRINTED = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--seeds",
        type=whole_number,
        default=DEFAULT_SEEDS,
        metavar="N",
        help=f"how many, counting up from --seed (default {DEFAULT_SEEDS})",
    )
    add(
        "--switch-costs",
        type=numbers,
        default=[],
        metavar="KWH,KWH",
        help="also run exchange at each of these costs",
    )
    add(
        "--shortlist",
        type=lambda text: [_at_least(2, word) for word in comma_separated(text)],
        default=[],
        metavar="N,N",
        help="also run the best algorithm with just its N most useful switches",
    )
    add("--jobs", type=partial(_at_least, 1), metavar="N", help="processes (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://HOST:8786")
    add("--json", action="store_true", help="print one JSON object")
    add("--csv", type=Path, metavar="FILE", help="write the tables to a .csv or .xlsx file")
    add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    sweep = cost_sweep(arguments.switch_costs, "--switch-costs")
    plan = Plan(study_from(arguments), arguments.seeds, sweep)
    # Refused now, rather than after the long part.
    plan.including(Variant("", movable=(str(count),)) for count in arguments.shortlist)
    if arguments.csv is not None:
        check_table_path(arguments.csv)
        check_writable(arguments.csv)
    with _workers(arguments) as workers:
        with progress_bar("Comparing") as progress:
            comparison = compare(plan, workers, progress)
        if arguments.shortlist:
            comparison = _with_shortlists(comparison, arguments.shortlist, workers)
    for text in comparison.notes:
        note(text)
    if arguments.csv is not None:
        save_comparison(arguments.csv, comparison)
    if arguments.json:
        print_json(as_json(comparison))
    else:
        _print(comparison)


def _at_least(least: int, text: str) -> int:
    if whole_number(text) < least:
        raise argparse.ArgumentTypeError(f"give {least} or more, not {text}")
    return whole_number(text)


def _workers(arguments: argparse.Namespace) -> AbstractContextManager[Workers]:
    if arguments.scheduler is None:
        return nullcontext(partial(run_on_processes, count=arguments.jobs))
    if arguments.jobs is not None:
        note("--jobs has no effect with --scheduler: the cluster's own workers take the jobs.")
    return cluster_at(arguments.scheduler, note)


def _with_shortlists(comparison: Comparison, counts: list[int], workers: Workers) -> Comparison:
    leader = comparison.leader
    if leader is None:
        note("no algorithm moved a switch, so there is no shortlist to try.")
        return comparison
    plan = comparison.plan.including(comparison.shortlist(leader, n) for n in sorted(counts))
    with progress_bar("Trying the shortlists") as progress:
        return compare(plan, workers, progress, comparison)


def _print(comparison: Comparison) -> None:
    print(printable(comparison.heading))
    _print_figures("Mean ± 95 % interval", comparison, comparison.means, signed=False)
    if comparison.differences:
        title = f"Paired difference from {next(iter(comparison.means))}"
        _print_figures(title, comparison, comparison.differences, signed=True)
    if comparison.sweep:
        print(f"\n{next(iter(comparison.sweep)).algorithm} as the switch cost varies")
        costs = {f"{v.switch_cost_kwh:g}": means for v, means in comparison.sweep.items()}
        _print_variants("Cost, kWh", costs)
    if comparison.leader is not None:
        _print_switches(comparison, comparison.leader)
    if comparison.shortlists:
        print(f"\n{comparison.leader} with only its most useful switches")
        lists = comparison.shortlists
        _print_variants("Switches", {str(len(v.movable or ())): lists[v] for v in lists})
        for variant in lists:
            print(printable(f"  --movable {shlex.quote(','.join(variant.movable or ()))}"))
    if hindsight := [name for name, line in comparison.algorithms.items() if line.hindsight]:
        print(f"\nUses hindsight: {', '.join(hindsight)}")


def _print_figures(
    title: str, comparison: Comparison, columns: Mapping[str, Estimates], signed: bool
) -> None:
    rows = [
        [figure_label(key), *(own[key].text(signed) for own in columns.values())]
        for key in comparison.keys
    ]
    print()
    print_table([[title, *columns], *rows])


def _print_variants(heading: str, cases: Mapping[str, Estimates]) -> None:
    rows = [[case, *(own[key].text() for key in VARIANT_KEYS)] for case, own in cases.items()]
    print_table([[heading, *map(figure_label, VARIANT_KEYS)], *rows], text_columns=0)


def _print_switches(comparison: Comparison, algorithm: str) -> None:
    switches = comparison.switches[algorithm]
    shown = switches[:_MOST_SWITCHES_PRINTED]
    print(f"\nThe switches that did most for {algorithm}: {len(shown)} of {len(switches):,} moved")
    rows = [[s.id, s.name, s.saved_kwh.text(), s.operations.text()] for s in shown]
    table = [["Line", "Name", "Saving credited, kWh", "Operations"], *rows]
    if any(s.name not in ("", s.id) for s in shown):
        print_table(table, text_columns=2)
    else:
        print_table([[line, *figures] for line, _, *figures in table])
