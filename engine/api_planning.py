"""The planner's studies as scripts see them. Each returns the object that `--json` prints.

The first argument and the other keywords are those of `run`.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeAlias

from tieline.engine.analysis.planning import studies
from tieline.engine.analysis.planning.answers import HostedKind, HostedShape
from tieline.engine.analysis.planning.records import as_record, report_record
from tieline.engine.analysis.planning.report.content import make_report
from tieline.engine.analysis.planning.report.page import HTML_SUFFIXES, save_html
from tieline.engine.api import Network, study_named
from tieline.engine.core.contract.fields import Id, NotNegative, Round
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import check_writable
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import read_value

_Source: TypeAlias = str | os.PathLike[str] | Network | None


def open_points(
    scenario: _Source = None, *, energy_price: float | None = None, **keys: Any
) -> dict[str, Any]:
    """The best fixed radial state, the pairs that lead to it, and what more switching adds."""
    study = study_named(scenario, keys)
    price = _price(study, energy_price)
    return as_record(studies.plan_open_points(study), price)


def outages(scenario: _Source = None, *, round: int | None = None, **keys: Any) -> dict[str, Any]:
    """The restoration of each line and transformer, in this round or that of the highest load."""
    round_number = read_value(Round | None, round, "round")
    return as_record(studies.plan_outages(study_named(scenario, keys), round_number))


def hosting(
    scenario: _Source = None,
    *,
    kind: HostedKind = "generation",
    shape: HostedShape = "constant",
    buses: Iterable[str | int] | str | int | None = None,
    normal_only: bool = False,
    **keys: Any,
) -> dict[str, Any]:
    """The most that each bus can add, in the normal state and in the best one found for it."""
    added = read_value(HostedKind, kind, "kind"), read_value(HostedShape, shape, "shape")
    several = list(buses) if isinstance(buses, Iterable) and not isinstance(buses, str) else buses
    bus_ids = read_value(tuple[Id, ...] | None, several, "buses")
    study = study_named(scenario, keys)
    return as_record(studies.plan_hosting(study, *added, bus_ids, not normal_only))


def report(
    scenario: _Source = None,
    *,
    out: str | os.PathLike[str] | None = None,
    energy_price: float | None = None,
    **keys: Any,
) -> dict[str, Any]:
    """The one-page report's figures. With `out`, it also writes the page as HTML."""
    study = study_named(scenario, keys)
    price = _price(study, energy_price)
    if out is not None:
        if Path(out).suffix.lower() not in HTML_SUFFIXES:
            raise InputError(
                f"{out}: this function writes HTML, so the name must end in .html. For a PDF, run "
                "`tieline plan report --out report.pdf`, or print the page from a browser."
            )
        check_writable(Path(out))
    made = make_report(study, price)
    if out is not None:
        save_html(made, Path(out))
    return report_record(made)


def _price(study: Scenario, energy_price: float | None) -> float | None:
    price: float | None = read_value(NotNegative | None, energy_price, "energy_price")
    return studies.price_in(study) if price is None else price
