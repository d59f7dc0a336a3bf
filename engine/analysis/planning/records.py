"""Answers for programs: the keys of `--json`, and the tables of `--csv`."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tieline.engine.analysis.planning.answers import (
    Alternative,
    Answer,
    Hosting,
    OpenPoints,
    Outages,
    PeriodFigures,
    Switching,
    priced,
)
from tieline.engine.analysis.planning.report.content import Report
from tieline.engine.analysis.planning.report.wording import cautions_of, summary_of
from tieline.engine.files.spreadsheets import Table, save_table

Record = dict[str, Any]


def as_record(answer: Answer, energy_price: float | None = None) -> Record:
    basis = answer.basis
    if isinstance(answer, OpenPoints):
        own = _open_points(answer, energy_price)
    else:
        own = _outages(answer) if isinstance(answer, Outages) else _hosting(answer)
    return {
        "network": basis.network,
        "rounds": basis.rounds,
        "hours": basis.hours,
        "summary": summary_of(answer, energy_price),
        **own,
        "warnings": cautions_of(answer),
        "notes": list(basis.notes),
    }


def report_record(report: Report) -> Record:
    record, outages = as_record(report.open_points, report.energy_price), as_record(report.outages)
    edits = [{**vars(each), "payback_years": each.payback_years} for each in report.edits]
    warnings = list(dict.fromkeys(record["warnings"] + outages["warnings"]))
    return record | {"outages": outages["outages"], "edits": edits, "warnings": warnings}


def _open_points(answer: OpenPoints, energy_price: float | None) -> Record:
    basis, best = answer.basis, answer.best
    saving_kwh = basis.in_a_year(best.saves_kwh(answer.normal))

    def beside_best(other: Alternative | None) -> Record | None:
        if other is None:
            return None
        return {
            **_figures(other.figures),
            "adds_kwh": other.figures.saves_kwh(best),
            "switch_operations": other.switch_operations,
        }

    return {
        "normal": {"open": basis.open_in(Switching()), **_figures(answer.normal)},
        "best": {"open": basis.open_in(answer.state), **_figures(best)},
        "steps": [
            {"close": s.close, "open": s.open, "saves_kwh": s.saves_kwh, **_figures(s.after)}
            for s in answer.steps
        ],
        "saving_kwh_per_year": saving_kwh,
        "saving_per_year": priced(saving_kwh, energy_price),
        "seasons": [
            {"season": s.name, "rounds": s.rounds, "open": basis.open_in(s.state)}
            | _figures(s.figures)
            for s in answer.seasons
        ],
        "seasonal": beside_best(answer.seasonal),
        "exchange": beside_best(answer.exchange),
    }


def _figures(figures: PeriodFigures) -> Record:
    return {key: value for key, value in asdict(figures).items() if key != "worst_round"}


def _outages(answer: Outages) -> Record:
    outages = [
        {
            "line": each.line,
            "verdict": each.verdict,
            "interrupted_kw": each.interrupted_kw,
            "unserved_kw": each.unserved_kw,
            "generation_off_kw": each.generation_off_kw,
            "open": answer.basis.open_in(each.state),
            "to_close": list(each.state.close),
            "to_open": list(each.state.open),
            "switch_operations": each.state.operations,
            "within_limits": each.within_limits,
            "min_voltage_pu": each.min_voltage_pu,
            "max_voltage_pu": each.max_voltage_pu,
            "max_loading_pct": each.max_loading_pct,
            "limit": each.limit,
        }
        for each in answer.outages
    ]
    return {"round": answer.round, "load_kw": answer.load_kw, "outages": outages}


def _hosting(answer: Hosting) -> Record:
    buses = [
        {
            "bus": each.bus,
            "normal_kw": each.normal.kw,
            "limit": each.normal.limit,
            "round": each.normal.round,
            **{
                f"reconfigured_{key}": value if answer.is_searched else None
                for key, value in vars(each.reconfigured).items()
            },
            "open": answer.basis.open_in(each.state),
            "switch_operations": each.state.operations,
        }
        for each in answer.buses
    ]
    return {
        "kind": answer.kind,
        "shape": answer.shape,
        "already_past_limit": bool(answer.normal.violation_rounds),
        "buses": buses,
    }


def save_record(path: Path, record: Mapping[str, Any]) -> None:
    """A workbook gets every table and the notes, and a CSV file gets the first table."""
    sheets = {
        key: _table(record[key], _HEADERS.get(key, ()))
        for key in ("steps", "outages", "buses", "seasons", "edits")
        if record.get(key) or (key in _HEADERS and key in record)
    }
    states = ("normal", "best", "seasonal", "exchange")
    if rows := [{"state": key, **record[key]} for key in states if record.get(key)]:
        sheets["states"] = _table(rows, ())
    sentences = [record["summary"], *record["warnings"], *record["notes"]]
    save_table(path, {**sheets, "notes": (["note"], [[text] for text in sentences])})


_HEADERS = {"steps": ("close", "open", "saves_kwh"), "outages": ("line",), "buses": ("bus",)}


def _table(rows: Sequence[Record], first: Sequence[str]) -> Table:
    header = list(dict.fromkeys((*first, *(key for row in rows for key in row))))
    cells = ([row.get(key) for key in header] for row in rows)
    return header, [[" ".join(c) if isinstance(c, list) else c for c in row] for row in cells]
