"""`tieline compare`."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from pathlib import Path

from tieline.app.cli.display import application
from tieline.app.cli.flags.study_flags import (
    add_study_arguments,
    comma_separated,
    numbers,
    study_from,
    whole_number,
)
from tieline.app.cli.output import (
    note,
    print_json,
    print_table,
    print_wrapped,
    printable,
    progress_bar,
    then_writing,
)
from tieline.app.reports import comparison as report
from tieline.engine.analysis.compare.cluster import cluster_at
from tieline.engine.analysis.compare.comparison import Comparison, compare
from tieline.engine.analysis.compare.job import Workers
from tieline.engine.analysis.compare.plan import (
    COST_WEIGHER,
    DEFAULT_SEEDS,
    Plan,
    Variant,
    cost_sweep,
)
from tieline.engine.analysis.compare.processes import run_on_processes
from tieline.engine.analysis.compare.tables import as_json, save_comparison
from tieline.engine.analysis.results import LEAVES_OUT
from tieline.engine.core.errors import InputError
from tieline.engine.core.installing import shell_word
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import check_table_path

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
    add("--plot", type=Path, metavar="FILE", help="draw means and intervals: .png, .svg or .pdf")
    add("--plot-figure", metavar="KEY", help="the figure to draw (default: the table's first)")
    add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    sweep = cost_sweep(arguments.switch_costs, "--switch-costs")
    plan = Plan(study_from(arguments), arguments.seeds, sweep)
    # Refused now, rather than after the long part.
    plan.including(Variant("", movable=(str(count),)) for count in arguments.shortlist)
    if arguments.csv is not None:
        check_table_path(arguments.csv)
        check_writable(arguments.csv)
    if arguments.plot is not None:
        _check_plot(arguments.plot)
    with _workers(arguments) as workers:
        with progress_bar("Comparing") as progress:
            comparison = compare(plan, workers, progress)
        if arguments.shortlist:
            comparison = _with_shortlists(comparison, arguments.shortlist, workers)
    for text in comparison.notes:
        if arguments.json or not _goes_under_table(comparison, text):
            note(text)
    with (
        then_writing(arguments.plot, lambda path: _plot(path, comparison, arguments.plot_figure)),
        then_writing(arguments.csv, lambda path: save_comparison(path, comparison)),
    ):
        if arguments.json:
            print_json(as_json(comparison))
        else:
            _print(comparison)


def _check_plot(path: Path) -> None:
    application(offscreen=True)  # says what to install, where importing Qt would fail
    from tieline.app.export.pictures import PICTURE_SUFFIXES

    if path.suffix.lower() not in PICTURE_SUFFIXES:
        *others, last = PICTURE_SUFFIXES
        raise InputError(f"--plot: the name {path} must end in {', '.join(others)} or {last}.")
    check_writable(path)


def _plot(path: Path, comparison: Comparison, key: str | None) -> None:
    from tieline.app.cli.comparison_plot import save_plot  # and so Qt

    save_plot(path, comparison, key)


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


def _goes_under_table(comparison: Comparison, text: str) -> bool:
    return text.startswith(LEAVES_OUT) or text in comparison.first.warnings


def _print(comparison: Comparison) -> None:
    print(printable(comparison.heading))
    _print_table("", report.means_table(comparison))
    if comparison.differences:
        header, rows = report.differences_table(comparison)
        _print_table("", (header, [row for row in rows if any(row[1:])]))
    for text in comparison.cautions:
        if _goes_under_table(comparison, text):
            print_wrapped(text, rest="  ")
    if comparison.sweep:
        _print_table(f"{COST_WEIGHER} as the switch cost varies", report.sweep_table(comparison))
    leader = comparison.leader
    if leader is None:
        return
    header, rows = report.switches_table(comparison, leader)
    shown = rows[:_MOST_SWITCHES_PRINTED]
    title = f"The switches that did most for {leader}: {len(shown)} of {len(rows):,} moved"
    _print_table(title, (header, shown), text_columns=len(header) - 2)
    if comparison.shortlists:
        title = f"{leader} with only its most useful switches"
        _print_table(title, report.shortlists_table(comparison, leader))
        for variant in comparison.shortlists:
            print(printable(f"  --movable {shell_word(','.join(variant.movable or ()))}"))


def _print_table(title: str, table: report.Table, text_columns: int = 1) -> None:
    print(f"\n{title}" if title else "")
    header, rows = table
    print_table([header, *([report.cell_text(cell) for cell in row] for row in rows)], text_columns)
