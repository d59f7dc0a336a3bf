"""A comparison as JSON, and as tables to send on."""

from collections.abc import Iterator
from pathlib import Path

from tieline.engine.analysis.compare.comparison import Comparison, Estimates, SwitchWork
from tieline.engine.analysis.compare.estimates import Estimate
from tieline.engine.analysis.compare.plan import Variant
from tieline.engine.analysis.results import about
from tieline.engine.files.spreadsheets import Table, save_table
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED, SAVING_LEFT_OUT

VARIANT_KEYS = (SAVED, "switch_operations", "violation_rounds", "min_voltage_pu")
"""What a table of switch costs or of shortlists shows."""
_SHEET_KEYS = (
    *VARIANT_KEYS,
    *("max_voltage_pu", "max_loading_pct", "unserved_kwh", "failed_rounds", SAVING_LEFT_OUT),
)
_Rows = Iterator[list[object]]
_NOTHING = Estimate(None, None, 0)
_CSV_HEADER = (
    *("algorithm", "figure", "mean", "low", "high"),
    *("difference", "difference_low", "difference_high", "seeds"),
    *("switch_cost_kwh", "movable", "switch", "rounds_left_out", "set_by"),
)
_METHOD = (
    "Each figure is a mean over the seeds, with Student's 95 % interval from low to high. Within "
    "a seed, every algorithm meets the same disturbances, and differences are taken seed by seed. "
    "Energy saved is against the network's normal state, over the rounds in which both have a "
    "solution and serve the same load. Totals over different rounds are given no difference."
)


def as_json(comparison: Comparison) -> dict[str, object]:
    plan = comparison.plan
    return {
        "problem": plan.scenario.problem,
        "rounds": comparison.first.rounds,
        "seed": plan.scenario.seed,
        "seeds": plan.seeds,
        "algorithms": {name: _json(means) for name, means in comparison.means.items()},
        "differences": {name: _json(means) for name, means in comparison.differences.items()},
        "elements": comparison.elements,
        "switch_costs": [
            {"algorithm": v.algorithm, "switch_cost_kwh": v.switch_cost_kwh, **_json(means)}
            for v, means in comparison.sweep.items()
        ],
        "shortlists": [
            {"algorithm": v.algorithm, "movable": list(v.movable or ()), **_json(means)}
            for v, means in comparison.shortlists.items()
        ],
        "switches": {
            name: [{"id": s.id, "name": s.name, **_json(_of_switch(s))} for s in switches]
            for name, switches in comparison.switches.items()
        },
        "warnings": list(comparison.first.warnings),
        "notes": comparison.notes,
    }


def save_comparison(path: Path, comparison: Comparison) -> None:
    """CSV holds one long table, for scripts. A workbook has a sheet for each question."""
    if path.suffix.lower() == ".xlsx":
        save_table(path, _sheets(comparison))
    else:
        save_table(path, {"Comparison": (_CSV_HEADER, _long_rows(comparison))})


def _json(estimates: Estimates) -> dict[str, object]:
    return {
        key: {"mean": one.mean, "low": one.low, "high": one.high, "seeds": one.seeds}
        for key, one in estimates.items()
    }


def _of_switch(switch: SwitchWork) -> Estimates:
    return {"credited_kwh": switch.saved_kwh, "operations": switch.operations}


def _cells(*estimates: Estimate) -> list[object]:
    return [cell for one in estimates for cell in (one.mean, one.low, one.high)]


def _movable(variant: Variant | None) -> str | None:
    return None if variant is None or variant.movable is None else " ".join(variant.movable)


def _set_by(comparison: Comparison, algorithm: str, figure: str) -> str | None:
    keys = (key for key, sets in comparison.problem.elements.items() if sets == figure)
    return " ".join(one for key in keys for one in comparison.elements[algorithm][key]) or None


def _long_rows(comparison: Comparison) -> _Rows:
    def rows(name: str, means: Estimates, differences: Estimates, *case: object) -> _Rows:
        for key, mean in means.items():
            set_by = _set_by(comparison, name, key) if means is comparison.means[name] else None
            cells = _cells(mean, differences.get(key, _NOTHING))
            yield [name, key, *cells, mean.seeds, *case, mean.rounds_left_out or None, set_by]

    for name, means in comparison.means.items():
        yield from rows(name, means, comparison.differences.get(name, {}), None, None, None)
    for v, means in comparison.variants.items():
        yield from rows(v.algorithm, means, {}, v.switch_cost_kwh, _movable(v), None)
    for name, switches in comparison.switches.items():
        for switch in switches:
            yield from rows(name, _of_switch(switch), {}, None, None, switch.id)


def _headings(*labels: str) -> list[str]:
    return [heading for label in labels for heading in (label, "95 % low", "95 % high")]


def _sheets(comparison: Comparison) -> dict[str, Table]:
    first = next(iter(comparison.algorithms))
    shown = _headings(*map(comparison.problem.label, _SHEET_KEYS))
    summary = [
        [
            comparison.problem.label(key),
            name,
            *_cells(means[key], comparison.differences.get(name, {}).get(key, _NOTHING)),
            means[key].rounds_left_out or None,
            _set_by(comparison, name, key),
        ]
        for key in comparison.keys
        for name, means in comparison.means.items()
    ]
    sweep = [
        [v.algorithm, v.switch_cost_kwh, *_cells(*(means[key] for key in _SHEET_KEYS))]
        for v, means in comparison.sweep.items()
    ]
    shortlists = [
        [v.algorithm, _movable(v), *_cells(*(means[key] for key in _SHEET_KEYS))]
        for v, means in comparison.shortlists.items()
    ]
    switches = [
        [name, rank, switch.id, switch.name, *_cells(switch.saved_kwh, switch.operations)]
        for name, work in comparison.switches.items()
        for rank, switch in enumerate(work, 1)
    ]
    of_switches = _headings("Saving credited (estimate), kWh", "Operations")
    sheets: dict[str, Table] = {
        "Summary": (
            [
                "Figure",
                "Algorithm",
                *_headings("Mean", f"Less {first}"),
                "Rounds left out",
                "Set by",
            ],
            summary,
        ),
        "Switch cost": (["Algorithm", "Switch cost, kWh", *shown], sweep),
        "Switches": (["Algorithm", "Rank", "Line", "Name", *of_switches], switches),
        "Shortlists": (["Algorithm", "Lines that may move", *shown], shortlists),
        "Seeds": _seed_table(comparison),
        "About": _about(comparison),
    }
    return {name: table for name, table in sheets.items() if table[1]}


def _seed_table(comparison: Comparison) -> Table:
    rows = []
    for job in comparison.plan.jobs:
        case = (job.variant and job.variant.switch_cost_kwh, _movable(job.variant))
        for name, lane in comparison.outcomes[job].findings.lanes.items():
            rows.append([job.seed, name, *(lane.figures[key] for key in comparison.keys), *case])
    return ["seed", "algorithm", *comparison.keys, "switch_cost_kwh", "movable"], rows


def _about(comparison: Comparison) -> Table:
    names = [(name, line.full_name) for name, line in comparison.algorithms.items()]
    facts = [("Study", comparison.heading), ("Method", _METHOD), *names]
    return about([*facts, *comparison.first.premises], comparison.notes)
