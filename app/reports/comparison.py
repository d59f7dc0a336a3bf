"""A comparison, in the tables that `compare` and the window both show."""

from collections.abc import Callable, Mapping

from tieline.engine.analysis.compare.comparison import Comparison, Estimates
from tieline.engine.analysis.compare.estimates import Estimate
from tieline.engine.analysis.compare.tables import VARIANT_KEYS
from tieline.engine.problems.reconfiguration.accounts.savings import SAVED

Cell = str | Estimate
Table = tuple[list[str], list[list[Cell]]]
_Naming = Callable[[str], str]
"""From an algorithm's id to what the reader calls it."""


def cell_text(cell: Cell) -> str:
    return cell if isinstance(cell, str) else cell.text()


def means_table(comparison: Comparison, named: _Naming = str) -> Table:
    return _by_figure("Mean ± 95 % interval", comparison, comparison.means, named)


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
        figures = (means[key] for key in ("switch_operations", "violation_rounds"))
        rows.append([str(len(variant.movable or ())), means[SAVED], kept, *figures])
    return ["Top", "Saved, kWh", "Share kept", "Operations", "Violation rounds"], rows


def verdict(comparison: Comparison) -> str:
    """The result in a sentence, where switching had one."""
    leader = comparison.leader
    if leader is None or (share := comparison.share_saved(leader)) is None:
        return ""
    means = comparison.means[leader]
    if share <= 0:
        return "No algorithm that switches loses less energy than the normal state."
    doubt = "" if means[SAVED].excludes_zero else " That could be chance."
    broken = means["violation_rounds"]
    rounds = "round" if broken.text() == "1" else "rounds"
    limits = f" It breaks a limit in {broken.text()} {rounds}." if broken.mean else ""
    return (
        f"{comparison.algorithms[leader].name} saves {means[SAVED].text()} kWh, "
        f"{100 * share:.1f} % of what the normal state loses, with "
        f"{means['switch_operations'].text()} switch operations.{doubt}{limits}"
    )


def _by_figure(
    title: str, comparison: Comparison, columns: Mapping[str, Estimates], named: _Naming
) -> Table:
    rows: list[list[Cell]] = [
        [comparison.problem.label(key), *(own[key] for own in columns.values())]
        for key in comparison.keys
    ]
    return [title, *map(named, columns)], rows
