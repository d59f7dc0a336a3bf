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
from tieline.app.reports.debrief import FIGURES, figure_rows, findings, verdict
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import check_writable
from tieline.engine.scenario.scenario_file import load_scenario
from tieline.engine.training.debrief import Debrief, debrief
from tieline.engine.training.score import FORMULA


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a saved attempt, or any network study")
    parser.add_argument(
        "--drill", metavar="DRILL", help="the drill as handed out; an altered attempt then fails"
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--out", type=Path, metavar="PAGE", help="write the debrief to a .html file"
    )


def run(arguments: argparse.Namespace) -> None:
    scenario = load_scenario(arguments.file)
    original = None if arguments.drill is None else load_scenario(arguments.drill)
    if original is not None and original.drill is None:
        raise InputError(f"{arguments.drill}: this is not a drill, for it has no [drill] table.")
    if arguments.out is not None:
        if arguments.out.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"{arguments.out}: the page's name must end in .html.")
        check_writable(arguments.out)
    saved_round = None if scenario.window is None else scenario.window.round
    with progress_bar("Marking") as progress:
        marked = debrief(scenario, saved_round, progress, original)
    for text in marked.trainee.frame.notes():
        note(text)
    with then_writing(arguments.out, lambda path: _save_page(path, marked)):
        if arguments.json:
            print_json(_as_json(marked))
        else:
            _print(marked)


def _save_page(path: Path, marked: Debrief) -> None:
    application(offscreen=True)
    from tieline.app.export.debrief_page import save_debrief

    save_debrief(path, marked)


def _print(marked: Debrief) -> None:
    lines = (marked.trainee.frame.title, verdict(marked), *(text for text, _ in findings(marked)))
    print(printable("\n".join(lines)), end="\n\n")
    print_table(figure_rows(marked))
    print("", *FORMULA, sep="\n")


def _as_json(marked: Debrief) -> dict[str, object]:
    frame = marked.trainee.frame
    names = ("trainee", "nothing", *list(marked.references)[1:])
    return {
        "title": frame.title,
        "rounds": frame.round,
        "passed": marked.passed,
        "checks": [asdict(check) for check in marked.checks],
        "broken_rules": marked.broken_rules,
        "runs": {
            name: {key: figure.read(run) for key, figure in FIGURES.items()}
            for name, run in zip(names, marked.performances, strict=True)
        },
        "timeline": [asdict(entry) for entry in frame.log()],
    }
