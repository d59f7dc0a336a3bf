"""A run's results as tables."""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import asdict, fields
from pathlib import Path

from tieline.engine.core.files import Document
from tieline.engine.core.problem import Figure, Progress
from tieline.engine.core.settings import Noise, Settings
from tieline.engine.core.spreadsheets import save_table
from tieline.engine.study.frame import Frame
from tieline.engine.study.scenario import Scenario

Figures = Mapping[str, Mapping[str, Figure | None]]
"""By algorithm, then by JSON key."""

_LONGEST_CELL = 30_000

FIGURE_LABELS = {
    "energy_saved_kwh": "Energy saved, kWh",
    "mean_loss_kw": "Mean loss, kW",
    "energy_loss_kwh": "Energy lost, kWh",
    "unserved_kwh": "Energy not supplied, kWh",
    "switch_operations": "Switch operations",
    "min_voltage_pu": "Lowest voltage, pu",
    "violation_rounds": "Rounds in violation",
    "failed_rounds": "Rounds with no solution",
    "loss_kw": "Last round's loss, kW",
    "unserved_kw": "Last round's unserved load, kW",
    "open": "Open at the end",
    "rmse_kw": "Tracking error (RMS), kW",
    "mean_setpoint_kw": "Mean setpoint, kW",
    "switchings_per_load_hour": "Switchings per load-hour",
    "max_discomfort_c": "Furthest outside the deadband, °C",
    "average_regret": "Time-averaged regret",
    "alpha": "α",
    "average_alpha_regret": "Time-averaged α-regret",
    "regret_bound": "Bound on the α-regret",
    "variation": "Variation",
    "ms_per_round": "Time per round, ms",
}


def figure_label(key: str) -> str:
    return FIGURE_LABELS.get(key, key.replace("_", " ").capitalize())


def in_reading_order(keys: Collection[str]) -> list[str]:
    return list(dict.fromkeys(key for key in (*FIGURE_LABELS, *keys) if key in keys))


def about(scenario: Scenario, notes: Iterable[str]) -> Iterator[list[object]]:
    """What a table's reader needs to know of where it came from: a name and a value a row."""
    from importlib.metadata import version

    yield ["problem", scenario.problem]
    for setting in fields(Settings):
        value = getattr(scenario, setting.name)
        if isinstance(value, Noise):
            yield from ([f"noise {k}", v] for k, v in asdict(value).items() if v is not None)
        elif isinstance(value, Document):
            yield [setting.name, value.name]
        elif value != setting.default or setting.name == "seed":
            text = " ".join(map(str, value))[:_LONGEST_CELL] if isinstance(value, tuple) else value
            yield [setting.name, text]
    yield from ([f"Round {e.round}", e.label()[:_LONGEST_CELL]] for e in scenario.events)
    yield from (["Note", note] for note in notes)
    yield ["Made by", f"tieline {version('tieline')}"]


def round_table(
    frame: Frame, progress: Progress | None = None
) -> tuple[list[str], Iterator[list[object]]]:
    """A row for each round and lane."""
    columns = ("regret", *frame.problem.csv_columns)
    members = [frame.problem.members_column] if frame.problem.members_column else []
    counts = [isinstance(getattr(frame.live.row, column), int) for column in columns]

    def rows() -> Iterator[list[object]]:
        series = {name: [track[c] for c in columns] for name, track in frame.tracks.items()}
        for index in range(frame.round):
            if progress is not None:
                progress(index / frame.round)
            for name, track in frame.tracks.items():
                values = (float(column[index]) for column in series[name])
                cells = [_cell(*pair) for pair in zip(values, counts, strict=True)]
                yield [index + 1, name, *cells, *(" ".join(track.members[index]) for _ in members)]

    return ["round", "algorithm", *columns, *members], rows()


def save_results(
    path: Path, frame: Frame, figures: Figures, progress: Progress | None = None
) -> None:
    """CSV holds the rounds. A workbook also holds the summary, the log and the settings."""
    sheets = {"Rounds": round_table(frame, progress)}
    if path.suffix.lower() == ".xlsx":
        keys = list(next(iter(figures.values())))
        summary = ([name, *(_text(own[key]) for key in keys)] for name, own in figures.items())
        log: Iterator[list[object]] = ([e.round, e.by, e.text] for e in frame.log())
        sheets |= {
            "Summary": (["algorithm", *keys], summary),
            "Log": (["round", "by", "what"], log),
            "About": (["What", "Value"], about(frame.scenario, frame.notes())),
        }
    save_table(path, sheets)


def _cell(value: float, is_count: bool) -> float | int | None:
    if not math.isfinite(value):
        return None
    return int(value) if is_count else value


def _text(figure: Figure | None) -> object:
    return " ".join(figure) if isinstance(figure, list) else figure
