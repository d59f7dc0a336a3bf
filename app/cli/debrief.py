"""`tieline debrief`."""

import argparse
from dataclasses import asdict
from pathlib import Path

from tieline.app.cli.display import application
from tieline.app.cli.output import (
    note,
    print_json,
    print_table,
    printable,
    progress_bar,
    then_writing,
)
from tieline.app.reports import class_results
from tieline.app.reports.debrief import (
    byline,
    figure_rows,
    figures_of,
    footnote,
    hidden_faults,
    marking_lines,
    verdict,
)
from tieline.engine.core.contract.events import BY_HAND
from tieline.engine.core.contract.problem import LogEntry
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import check_table_path
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import built_in_scenarios, load_scenario
from tieline.engine.training.class_results import (
    ClassRow,
    attempt_files,
    commonest_findings,
    load_drill,
    mark_class,
)
from tieline.engine.training.debrief import Debrief, debrief
from tieline.engine.training.score import FORMULA, Mark

_COUNTS = ("hints", "undone", "retried")
_UNCHECKED = (
    "Each attempt was marked on its own copy of the drill, which a trainee could have edited. "
    "Name your own copy with --drill."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="a saved attempt or any network study; for a class, several attempts or a folder",
    )
    parser.add_argument(
        "--drill", metavar="DRILL", help="the drill as handed out; an altered attempt then fails"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--out", type=Path, metavar="PAGE", help="write one attempt's debrief to a .html file"
    )
    parser.add_argument(
        "--csv", type=Path, metavar="TABLE", help="write the table of marks to a .csv or .xlsx file"
    )


def run(arguments: argparse.Namespace) -> None:
    first, *others = arguments.files
    is_class = bool(others) or (first.lower() not in built_in_scenarios() and Path(first).is_dir())
    if arguments.out is not None:
        if is_class:
            raise InputError("--out writes one attempt's debrief. For a class, use --csv.")
        if arguments.out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{arguments.out}: the page's name must end in .html.")
        check_writable(arguments.out)
    if arguments.csv is not None:
        check_table_path(arguments.csv)
        check_writable(arguments.csv)
    master = None if arguments.drill is None else load_drill(arguments.drill)
    (_mark_class if is_class else _mark_one)(arguments, master)


def _mark_one(arguments: argparse.Namespace, master: Scenario | None) -> None:
    name = arguments.files[0]
    scenario = load_scenario(name) if master or not arguments.csv else load_drill(name)
    saved_round = None if scenario.window is None else scenario.window.round
    with progress_bar("Marking") as progress:
        marked = debrief(scenario, saved_round, progress, master)
    for text in marked.trainee.run.frame.notes():
        note(text)
    rows = [ClassRow(Path(name), marked.trainee)]
    with (
        then_writing(arguments.out, lambda path: _save_page(path, marked)),
        then_writing(arguments.csv, lambda path: class_results.save_marks(path, rows)),
    ):
        if arguments.json:
            print_json(_debrief_json(marked))
        else:
            _print_debrief(marked)


def _mark_class(arguments: argparse.Namespace, master: Scenario | None) -> None:
    paths = attempt_files(map(Path, arguments.files), arguments.drill and Path(arguments.drill))
    with progress_bar("Marking") as progress:
        rows = mark_class(paths, master, progress)
    if master is None:
        note(_UNCHECKED)
    with then_writing(arguments.csv, lambda path: class_results.save_marks(path, rows)):
        if arguments.json:
            commonest = [{"kind": kind, "attempts": n} for kind, n in commonest_findings(rows)]
            print_json({"attempts": list(map(_row_json, rows)), "commonest_findings": commonest})
        else:
            _print_class(rows)


def _save_page(path: Path, marked: Debrief) -> None:
    application(offscreen=True)
    from tieline.app.export.debrief_page import save_debrief

    save_debrief(path, marked)


def _print_debrief(marked: Debrief) -> None:
    mark = marked.trainee
    lines = [mark.run.frame.title, *filter(None, [byline(mark)]), verdict(mark)]
    lines += ["\n" * (role == "heading") + text for text, role in marking_lines(mark)]
    print(printable("\n".join(lines)), end="\n\n")
    print_table(figure_rows(marked))
    print(footnote(marked), "", *FORMULA, sep="\n")


def _print_class(rows: list[ClassRow]) -> None:
    keys = ("file", "trainee", "date", "result", "score", "customer_minutes", *_COUNTS)
    cells = [class_results.cells_of(row) for row in rows]
    table = [[class_results.cell_text(key, each[key]) for key in keys] for each in cells]
    print_table([[class_results.HEADINGS[key] for key in keys], *table], text_columns=4)
    lines = ["", class_results.summary(rows)]
    if told := [f"{each['file']}: {each['findings']}" for each in cells if each["findings"]]:
        lines += ["", "Findings", *told]
    if commonest := class_results.commonest_lines(rows):
        lines += ["", "Commonest findings", *commonest]
    print(printable("\n".join(lines)))


def _mark_json(mark: Mark) -> dict[str, object]:
    scenario = mark.run.frame.scenario
    return {
        "trainee": scenario.trainee,
        "date": scenario.date,
        "passed": mark.passed,
        "score": mark.score,
        "customer_minutes": mark.run.customer_minutes,
        "findings": [asdict(finding) for finding in mark.findings],
        "checks": [asdict(check) for check in mark.checks],
        "broken_rules": mark.broken_rules,
    }


def _row_json(row: ClassRow) -> dict[str, object]:
    return {"file": str(row.path), **(_mark_json(row.mark) if row.mark else {"error": row.error})}


def _debrief_json(marked: Debrief) -> dict[str, object]:
    frame, figures = marked.trainee.run.frame, figures_of(marked.trainee)
    names = ("trainee", *("nothing" if key == BY_HAND else key for key in marked.references))
    faults = (LogEntry(n, "scenario", text) for n, text in hidden_faults(marked.trainee))
    return {
        "title": frame.title,
        "rounds": frame.round,
        **_mark_json(marked.trainee),
        "runs": {
            name: {key: figure.read(mark) for key, figure in figures.items()}
            for name, mark in zip(names, marked.marks, strict=True)
        },
        "timeline": [asdict(e) for e in sorted((*faults, *frame.log()), key=lambda e: e.round)],
    }
