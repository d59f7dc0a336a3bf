"""A comparison, in the tables that `compare` and the window both show."""

from collections.abc import Callable, Mapping

from tieline.engine.analysis.compare.comparison import Comparison
from tieline.engine.analysis.compare.estimates import Estimate
from tieline.engine.analysis.compare.tables import VARIANT_KEYS
from tieline.engine.analysis.results import LEAVES_OUT
from tieline.engine.core.errors import listed
from tieline.engine.problems.reconfiguration.accounts.savings import (
    BASELINE,
    SAVED,
    SAVING_LEFT_OUT,
)

_MOST_ELEMENTS = 2
Cell = str | Estimate
Table = tuple[list[str], list[list[Cell]]]
_Naming = Callable[[str], str]
"""From an algorithm's id to what the reader calls it."""


def cell_text(cell: Cell) -> str:
    if isinstance(cell, str):
        return cell
    return cell.text() + LEAVES_OUT * cell.leaves_some_out


def row_keys(comparison: Comparison) -> list[str]:
    """Of the tables of means and of differences."""
    problem = comparison.problem

    def has_any(key: str) -> bool:
        if key in problem.elements:
            return any(own[key] for own in comparison.elements.values())
        return any(own[key].mean for own in comparison.means.values())

    keys = problem.in_reading_order([*comparison.keys, *problem.elements])
    return [key for key in keys if key == SAVED or key not in problem.occasional or has_any(key)]


def means_table(comparison: Comparison, named: _Naming = str) -> Table:
    columns: dict[str, dict[str, Cell]] = {
        name: {**means, **{key: _some(ids) for key, ids in comparison.elements[name].items()}}
        for name, means in comparison.means.items()
    }
    return _by_figure("Mean ± 95 % interval", comparison, columns, named)


def differences_table(comparison: Comparison, named: _Naming = str) -> Table:
    title = f"Paired difference from {named(next(iter(comparison.algorithms)))}"
    return _by_figure(title, comparison, comparison.differences, named)


def sweep_table(comparison: Comparison) -> Table:
    rows: list[list[Cell]] = [
        [f"{variant.switch_cost_kwh:,g}", *(means[key] for key in VARIANT_KEYS)]
        for variant, means in comparison.sweep.items()
    ]
    return ["Switch cost, kWh", *map(comparison.problem.label, VARIANT_KEYS)], rows


def switches_table(comparison: Comparison, algorithm: str) -> Table:
    """With a column of names only if the network has some."""
    switches = comparison.switches.get(algorithm, [])
    has_names = any(switch.name not in ("", switch.id) for switch in switches)
    rows: list[list[Cell]] = [
        [str(rank), switch.id, *[switch.name] * has_names, switch.saved_kwh, switch.operations]
        for rank, switch in enumerate(switches, 1)
    ]
    return ["Rank", "Line", *["Name"] * has_names, "Saving credited, kWh", "Operations"], rows


def shortlists_table(comparison: Comparison, algorithm: str) -> Table:
    own = [variant for variant in comparison.shortlists if variant.algorithm == algorithm]
    rows: list[list[Cell]] = []
    for variant in sorted(own, key=lambda variant: len(variant.movable or ())):
        means, share = comparison.variants[variant], comparison.share_kept(variant)
        kept = "-" if share is None else f"{100 * share:z.0f} %"
        figures = (means[key] for key in ("switch_operations", "violation_rounds", "unserved_kwh"))
        rows.append([str(len(variant.movable or ())), means[SAVED], kept, *figures])
    return [
        "Top",
        "Saved, kWh",
        "Share kept",
        "Operations",
        "Violation rounds",
        "Unserved, kWh",
    ], rows


def verdict(comparison: Comparison) -> str:
    """The result in a sentence, where switching had one."""
    leader = comparison.leader
    if leader is None or comparison.means[leader][SAVING_LEFT_OUT].mean is None:
        return ""
    means, name = comparison.means[leader], comparison.algorithms[leader].name
    share, left_out = comparison.share_saved(leader), _rounds(means[SAVING_LEFT_OUT])
    if share is None:
        sentences = [f"No saving can be given for {name}."]
    elif share <= 0:
        sentences = [f"{name} loses no less energy than the normal state."]
    else:
        sentences = [
            f"{name} saves {means[SAVED].text()} kWh, {100 * share:.1f} % of what the normal state "
            f"loses, with {means['switch_operations'].text()} switch operations.",
            "" if means[SAVED].excludes_zero else "That could be chance.",
        ]
    if left_out:
        sentences.append(f"The saving leaves out {left_out} of {comparison.first.rounds:,}.")
    if broken := _rounds(means["violation_rounds"]):
        failed = _rounds(means["failed_rounds"])
        collapses = f", and collapses in {failed}" if failed else ""
        sentences.append(f"It breaks a limit in {broken}{collapses}.")
    if means["unserved_kwh"].mean:
        sentences.append(f"It leaves {means['unserved_kwh'].text()} kWh unserved.")
    normal = comparison.means.get(BASELINE)
    if normal and leader != BASELINE and (failed := _rounds(normal["failed_rounds"])):
        sentences.append(f"The normal state collapses in {failed}.")
    return " ".join(filter(None, sentences))


def _rounds(count: Estimate) -> str:
    """Empty if there are none."""
    return f"{count.text()} {'round' if count.text() == '1' else 'rounds'}" if count.mean else ""


def _some(ids: list[str]) -> str:
    return listed(ids, _MOST_ELEMENTS) or "-"


def _by_figure(
    title: str, comparison: Comparison, columns: Mapping[str, Mapping[str, Cell]], named: _Naming
) -> Table:
    rows: list[list[Cell]] = [
        [comparison.problem.label(key), *(own.get(key, "") for own in columns.values())]
        for key in row_keys(comparison)
    ]
    return [title, *map(named, columns)], rows
