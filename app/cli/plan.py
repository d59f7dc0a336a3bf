"""`tieline plan`."""

import argparse
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from typing import Any, get_args

from tieline.app.cli.flags.study_flags import (
    add_study_arguments,
    comma_separated,
    number,
    study_from,
    whole_number,
)
from tieline.app.cli.output import (
    note,
    print_json,
    print_table,
    print_wrapped,
    progress_bar,
    then_writing,
)
from tieline.engine.analysis.compare.cluster import cluster_at
from tieline.engine.analysis.planning import studies
from tieline.engine.analysis.planning.answers import Answer, HostedKind, HostedShape
from tieline.engine.analysis.planning.jobs import Workers, on_cores, run_job
from tieline.engine.analysis.planning.records import as_record, report_record, save_record
from tieline.engine.analysis.planning.report.content import Report, make_report
from tieline.engine.analysis.planning.report.page import HTML_SUFFIXES, save_html
from tieline.engine.analysis.planning.report.tables import listings_of
from tieline.engine.analysis.planning.report.wording import heading_of
from tieline.engine.core.contract.fields import NotNegative
from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import InputError, unknown
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import check_table_path
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import read_value

STUDIES = ("open-points", "outages", "hosting", "report")
_OWN_FLAGS = {
    "kind": ("hosting",),
    "shape": ("hosting",),
    "bus": ("hosting",),
    "normal_only": ("hosting",),
    "round": ("outages",),
    "out": ("report",),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("study", type=str.lower, metavar="STUDY", help=", ".join(STUDIES))
    add("--json", action="store_true", help="print one JSON object")
    add("--csv", type=Path, metavar="FILE", help="write the table to a .csv or .xlsx file")
    add("--energy-price", type=number, metavar="MONEY", help="for a kWh")
    add("--before-edits", action="store_true", help="study the network without its edits")
    add("--round", type=whole_number, metavar="N", help="outages: default, the highest load's")
    add("--kind", type=str.lower, choices=get_args(HostedKind), help="hosting: what is added")
    add("--shape", type=str.lower, choices=get_args(HostedShape), help="hosting: over the day")
    add("--bus", action="extend", type=comma_separated, metavar="ID", help="hosting: only here")
    add("--normal-only", action="store_true", help="hosting: do not search other states")
    add("--out", type=Path, metavar="FILE", help="report: a .html or .pdf file")
    add("--jobs", type=whole_number, metavar="N", help="processes (default: every core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask cluster, as in tcp://HOST:8786")
    add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    _check(arguments)
    scenario = study_from(arguments)
    price = read_value(NotNegative | None, arguments.energy_price, "--energy-price")
    price = studies.price_in(scenario) if price is None else price
    scenario = studies.before_edits(scenario) if arguments.before_edits else scenario
    with _workers(arguments) as workers, progress_bar("Planning") as progress:
        if arguments.study == "report":
            report = make_report(scenario, price, workers, progress)
            answer: Answer = report.open_points
            record = report_record(report)
        else:
            answer = _answer(arguments, scenario, workers, progress)
            record = as_record(answer, price)
    for text in record["notes"]:
        note(text)
    with (
        then_writing(arguments.csv, lambda path: save_record(path, record)),
        then_writing(arguments.out, lambda path: _save_report(report, path)),
    ):
        if arguments.json:
            print_json(record)
        else:
            _print(answer, record, price)


def _check(arguments: argparse.Namespace) -> None:
    """All that can be refused before the long part."""
    if arguments.study not in STUDIES:
        raise InputError(unknown("study", arguments.study, STUDIES))
    for key, owners in _OWN_FLAGS.items():
        value = vars(arguments)[key]
        if value is not None and value is not False and arguments.study not in owners:
            raise InputError(f"--{key.replace('_', '-')} is for `tieline plan {owners[0]}`.")
    if arguments.jobs is not None and arguments.jobs < 1:
        raise InputError(f"--jobs: give 1 or more, not {arguments.jobs}.")
    if arguments.study == "report" and not (arguments.out or arguments.json or arguments.csv):
        raise InputError("say where the report goes, as in --out report.html or --out report.pdf.")
    if arguments.out is not None:
        if arguments.out.suffix.lower() not in (*HTML_SUFFIXES, ".pdf"):
            raise InputError(f"{arguments.out}: a report's name must end in .html or .pdf.")
        check_writable(arguments.out)
    if arguments.csv is not None:
        check_table_path(arguments.csv)
        check_writable(arguments.csv)


def _workers(arguments: argparse.Namespace) -> AbstractContextManager[Workers | None]:
    if arguments.scheduler is None:
        return nullcontext(None if arguments.jobs is None else on_cores(arguments.jobs))
    if arguments.jobs is not None:
        note("--jobs has no effect with --scheduler: the cluster's own workers take the jobs.")
    return cluster_at(arguments.scheduler, note, run_job)


def _answer(
    arguments: argparse.Namespace, scenario: Scenario, workers: Workers | None, progress: Progress
) -> Answer:
    if arguments.study == "open-points":
        return studies.plan_open_points(scenario, workers, progress)
    if arguments.study == "outages":
        return studies.plan_outages(scenario, arguments.round, workers, progress)
    added: tuple[Any, Any] = (arguments.kind or "generation", arguments.shape or "constant")
    reconfigure = not arguments.normal_only
    return studies.plan_hosting(scenario, *added, arguments.bus, reconfigure, workers, progress)


def _save_report(report: Report, path: Path) -> None:
    if path.suffix.lower() in HTML_SUFFIXES:
        save_html(report, path)
        return
    from tieline.app.cli.display import application

    application(offscreen=True)
    from tieline.app.export.plan_report import save_pdf

    save_pdf(report, path)


def _print(answer: Answer, record: dict[str, Any], energy_price: float | None) -> None:
    warnings = [f"Warning: {text}" for text in record["warnings"]]
    for paragraph in (heading_of(answer.basis), record["summary"], *warnings):
        print_wrapped(paragraph)
        print()
    for listing in listings_of(answer, energy_price):
        print(listing.title)
        columns = listing.columns
        texts = [[column.title for column in columns], *listing.texts()]
        for across in (n for n, column in enumerate(columns) if column.decimals is None):
            width = max(len(row[across]) for row in texts)
            for row in texts:
                row[across] = row[across].ljust(width)
        print_table(texts, text_columns=0)
        print()
