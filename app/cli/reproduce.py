"""`tieline reproduce`."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path

from tieline.app.cli.display import application
from tieline.app.cli.flags.study_flags import whole_number
from tieline.app.cli.output import (
    note,
    print_json,
    print_table,
    print_wrapped,
    printable,
    progress_bar,
    then_writing,
)
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import check_writable
from tieline.engine.files.spreadsheets import save_table
from tieline.engine.paper.findings import (
    CHOICES,
    ClaimFinding,
    PaperFigure,
    comparisons,
    findings,
)
from tieline.engine.paper.runs import (
    FLEET_ROUNDS,
    NETWORK_ROUNDS,
    SNAPSHOT_ROUNDS,
    PaperTrial,
    run_trial,
)

_MOST_SEEDS = 200
_FIGURES_FILE, _CLAIMS_FILE = "figures.csv", "claims.csv"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--out",
        type=Path,
        default=Path("paper-figures"),
        metavar="DIR",
        help="the folder to write into (default: %(default)s)",
    )
    parser.add_argument("--json", action="store_true", help="print one JSON object")
    parser.add_argument(
        "--seeds",
        type=whole_number,
        default=10,
        metavar="N",
        help="run seeds 0 to N-1 (default: %(default)s)",
    )
    parser.add_argument(
        "--rounds",
        type=whole_number,
        metavar="N",
        help=f"for a quick look, cut the paper's {FLEET_ROUNDS} and {NETWORK_ROUNDS} rounds to N",
    )


def run(arguments: argparse.Namespace) -> None:
    _check(arguments.seeds, arguments.rounds)
    # Whatever can fail is tried before the long work.
    _app = application(offscreen=True)
    from tieline.app.export.paper_figures import paper_figure_files, save_paper_figures

    folder = _made(arguments.out)
    trials = _trials(arguments.seeds, arguments.rounds)
    figures, claims = comparisons(trials), findings(trials)
    notes = _notes(trials[0])
    for text in notes:
        note(text)
    files = [*paper_figure_files(trials[0], folder), folder / _FIGURES_FILE, folder / _CLAIMS_FILE]

    def write(into: Path) -> None:
        save_paper_figures(trials, into)
        _save_tables(trials, figures, claims, into)

    with then_writing(folder, write):
        if arguments.json:
            print_json(
                {
                    "seeds": [trial.seed for trial in trials],
                    "rounds": {f.problem.id: f.round for f in (trials[0].fleet, trials[0].large)},
                    "figures": {key: asdict(figure) for key, figure in figures.items()},
                    "claims": {key: asdict(claim) for key, claim in claims.items()},
                    "choices": CHOICES,
                    "files": list(map(str, files)),
                    "notes": notes,
                }
            )
        else:
            _print_report(trials, figures, claims)
    if not arguments.json:
        print(printable(f"\nWrote {len(files)} files to {folder}"))


def _check(seeds: int, rounds: int | None) -> None:
    if not 1 <= seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds must be from 1 to {_MOST_SEEDS}, not {seeds:,}.")
    if rounds is not None and not SNAPSHOT_ROUNDS[-1] <= rounds <= FLEET_ROUNDS:
        raise InputError(
            f"--rounds must be from {SNAPSHOT_ROUNDS[-1]}, the round of the last snapshot, to the "
            f"paper's {FLEET_ROUNDS:,}, not {rounds:,}."
        )


def _made(folder: Path) -> Path:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        reason = str(getattr(error, "strerror", error)).lower()
        raise InputError(
            f"{folder}: cannot be made a folder ({reason}). Choose another --out."
        ) from None
    check_writable(folder / _FIGURES_FILE)
    return folder


def _trials(seeds: int, rounds: int | None) -> list[PaperTrial]:
    trials: list[PaperTrial] = []
    with progress_bar("Running the paper's experiments") as progress:
        for seed in range(seeds):
            if not sys.stderr.isatty():
                note(f"running seed {seed} ({seed + 1} of {seeds})")
            trials.append(
                run_trial(seed, rounds, lambda share: progress((len(trials) + share) / seeds))
            )
    return trials


def _notes(trial: PaperTrial) -> list[str]:
    if trial.fleet.round == FLEET_ROUNDS:
        return []
    return [
        "These runs are shorter than the paper's, so the figures and verdicts are no test of it."
    ]


def _save_tables(
    trials: Sequence[PaperTrial],
    figures: Mapping[str, PaperFigure],
    claims: Mapping[str, ClaimFinding],
    folder: Path,
) -> None:
    spread = ("paper", "mean", "standard_deviation", "low", "high")
    verdict = ("claim", "verdict", "seeds_held", "evidence")
    tables = {
        _FIGURES_FILE: (
            ["figure", *spread, *(f"seed_{trial.seed}" for trial in trials)],
            [
                [key, *(getattr(f, name) for name in spread), *f.by_seed]
                for key, f in figures.items()
            ],
        ),
        _CLAIMS_FILE: (
            ["id", *verdict],
            [[key, *(getattr(c, name) for name in verdict)] for key, c in claims.items()],
        ),
    }
    for name, table in tables.items():
        save_table(folder / name, {name: table})


def _print_report(
    trials: Sequence[PaperTrial],
    figures: Mapping[str, PaperFigure],
    claims: Mapping[str, ClaimFinding],
) -> None:
    first, count = trials[0], len(trials)
    seeds = f"seeds 0 to {count - 1}" if count > 1 else "seed 0"
    print(
        f"The paper's figures and ours: {seeds}, {first.fleet.round:,} rounds of demand response "
        f"and {first.large.round:,} of reconfiguration\n"
    )
    rows = [["", "Paper", "Our mean", "Std dev", "Lowest", "Highest"]]
    for figure in figures.values():
        values = (figure.paper, figure.mean, figure.standard_deviation, figure.low, figure.high)
        rows.append([figure.label, *("-" if v is None else f"{v:.3f}" for v in values)])
    print_table(rows)
    print("\nOSGA*t is each round's own heaviest tree, and OSGA* the heaviest over the whole run.")
    for verdict, heading in (
        ("holds", "Claims that hold here, in every seed"),
        ("holds in most seeds", "Claims that hold in most seeds"),
        ("does not hold", "Claims that do not hold here"),
    ):
        _print_list(
            heading,
            [
                f"{claim.claim} ({claim.seeds_held} of {count}) {claim.evidence}"
                for claim in claims.values()
                if claim.verdict == verdict
            ],
        )
    _print_list("Our choices, where the paper is silent", CHOICES)


def _print_list(heading: str, items: Sequence[str]) -> None:
    if items:
        print(f"\n{heading}")
    for item in items:
        print_wrapped(item, first="  - ", rest="    ")
