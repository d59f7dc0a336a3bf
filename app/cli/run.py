"""`tieline run`."""

import argparse
from pathlib import Path

from tieline.app.cli.flags.study_flags import add_study_arguments, study_from
from tieline.app.cli.output import (
    format_figure,
    note,
    print_json,
    print_table,
    print_wrapped,
    printable,
    progress_bar,
    then_writing,
)
from tieline.engine.analysis.bus_results import run_saving_buses
from tieline.engine.analysis.results import (
    LEAVES_OUT,
    LaneFigures,
    cautions,
    save_results,
)
from tieline.engine.core.contract.problem import Figures, Problem
from tieline.engine.core.errors import counted, listed
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import check_table_path
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.session import Session

_MOST_IDS_PRINTED = 40


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--csv", type=Path, metavar="FILE", help="write every round to a .csv or .xlsx file"
    )
    parser.add_argument(
        "--bus-csv", type=Path, metavar="FILE", help="write each bus's load and voltage, by round"
    )
    add_study_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    scenario = study_from(arguments)
    for path in filter(None, (arguments.csv, arguments.bus_csv)):
        check_table_path(path)
        check_writable(path)
    for text in scenario.notes:  # now, rather than after a long run
        note(text)
    session = Session(scenario, rewindable=False)
    with progress_bar("Running") as progress:
        if arguments.bus_csv is not None:
            run_saving_buses(session, arguments.bus_csv, progress)
        frame = session.run(progress)
    notes = frame.notes()
    for text in notes[len(scenario.notes) :]:
        note(text)
    figures = session.figures()
    with then_writing(arguments.csv, lambda path: save_results(path, frame, figures)):
        if arguments.json:
            study = {"problem": scenario.problem, "rounds": frame.round, "seed": scenario.seed}
            notes += cautions(frame.problem, figures, of_totals_only=True)
            warnings = list(frame.setup.warnings)
            for text in warnings:
                note(f"warning: {text}")
            print_json({**study, "algorithms": figures, "warnings": warnings, "notes": notes})
        else:
            print_figures(frame, figures)


def print_figures(frame: Frame, figures: LaneFigures) -> None:
    rounds = counted(frame.round, "round", "rounds")
    print(printable(f"{frame.title}: {rounds}, seed {frame.scenario.seed}\n"))
    problem, first = frame.problem, next(iter(figures.values()))
    rows = [["", *figures]]
    lists = []
    for key in problem.in_reading_order(first):
        if isinstance(first[key], list):
            lists.append(key)
        elif key not in problem.occasional or any(own[key] for own in figures.values()):
            rows.append(
                [problem.label(key), *(_cell(problem, own, key) for own in figures.values())]
            )
    print_table(rows)
    doubts = [f"Warning: {text}" for text in frame.setup.warnings]
    if warnings := [*doubts, *cautions(problem, figures)]:
        print()
    for text in warnings:
        print_wrapped(text, rest="  ")
    for key in lists:
        print(f"\n{frame.problem.label(key)}")
        for name, own in figures.items():
            _print_remark(name, _some_of(own[key]))
    remarks = [(name, text) for name in frame.lanes if (text := _remark(frame, name))]
    if remarks:
        print("\nNotes")
    for name, text in remarks:
        _print_remark(name, text)


def _cell(problem: Problem, figures: Figures, key: str) -> str:
    value = figures[key]
    if isinstance(value, str | list):
        return str(value)
    leaves_out = value is not None and figures.get(problem.left_out.get(key, ""))
    return format_figure(value) + LEAVES_OUT * bool(leaves_out)


def _remark(frame: Frame, lane: str) -> str:
    played, algorithms = frame.lanes[lane], frame.problem.algorithms
    swaps = [f"Runs {name} from round {first}." for first, name in frame.tracks[lane].spans[1:]]
    hindsight = "Uses hindsight." if algorithms[played.algorithm].hindsight else ""
    return " ".join(filter(None, [*swaps, hindsight, played.caveat]))


def _some_of(ids: object) -> str:
    assert isinstance(ids, list)
    return listed(ids, _MOST_IDS_PRINTED, " ") or "none"


def _print_remark(name: str, text: str) -> None:
    print_wrapped(f"  {name}: {text}", rest="    ")
