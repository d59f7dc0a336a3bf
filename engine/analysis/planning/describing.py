"""From masks and arrays to the ids and figures of an answer, and back."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from tieline.engine.analysis.planning.answers import Basis, PeriodFigures, Switching
from tieline.engine.analysis.planning.period import Period
from tieline.engine.analysis.planning.search.trial import Survey
from tieline.engine.core.arrays import Floats, Mask
from tieline.engine.core.errors import counted, listed
from tieline.engine.grid.network import Network
from tieline.engine.grid.topology import energised


def switching_to(network: Network, closed: Mask) -> Switching:
    normal = network.branches.normally_closed
    closing, opening = network.open_ids(normal | ~closed), network.open_ids(closed | ~normal)
    return Switching(tuple(closing), tuple(opening))


def closed_in(network: Network, state: Switching) -> Mask:
    branches = network.branches
    closed = branches.normally_closed.copy()
    closed[[branches.index[line] for line in state.close]] = True
    closed[[branches.index[line] for line in state.open]] = False
    return closed


def least(values: Floats) -> float | None:
    """None if they are all NaN."""
    value = float(np.fmin.reduce(values, axis=None, initial=np.inf))
    return value if math.isfinite(value) else None


def greatest(values: Floats) -> float | None:
    value = least(-values)
    return None if value is None else -value


def figures_of(survey: Survey, round_hours: float) -> PeriodFigures:
    is_solved = survey.failed_rounds < len(survey.rounds)
    return PeriodFigures(
        energy_loss_kwh=float(np.nansum(survey.loss_kw)) * round_hours if is_solved else None,
        violation_rounds=survey.violation_rounds,
        failed_rounds=survey.failed_rounds,
        min_voltage_pu=least(survey.lowest_pu),
        max_voltage_pu=greatest(survey.highest_pu),
        max_loading_pct=greatest(100 * survey.loading),
        worst_round=int(survey.rounds[survey.worst.argmax()]),
    )


def basis_of(period: Period, cautions: Sequence[str] = (), notes: Sequence[str] = ()) -> Basis:
    network, rules = period.network, period.rules
    cautions = [*cautions, *period.setup.warnings, *period.refusals()]
    if network.saved_profiles and not period.setup.has_profile:
        cautions.append(
            "The network's own profiles are not used, so load and generation both stand at their "
            "saved power, which may never happen. Use them, with --profile network."
        )
    if network.phases is not None and network.phases.regulated_bus:
        cautions.append(
            "Regulators keep the taps of the saved state. Real ones would follow the load, so a "
            "voltage limit may bind here that would not in the field."
        )
    is_rated = np.isfinite(network.branches.rating_a)
    if not is_rated.any():
        cautions.append("The network has no ratings, so only voltages are checked.")
    elif unrated := int((~is_rated & (np.array(network.branches.kinds) != "coupler")).sum()):
        have = counted(unrated, "line or transformer has", "lines and transformers have")
        cautions.append(f"{have} no rating, and can never count as overloaded.")
    if dead := int((period.choices.reachable & ~energised(network, period.normal)).sum()):
        cautions.append(
            f"The normal state leaves {counted(dead, 'bus', 'buses')} off that the other states "
            "supply, which flatters its losses."
        )
    bands = np.column_stack((rules.min_voltage_pu, rules.max_voltage_pu))
    kinds, counts = np.unique(bands, axis=0, return_counts=True)
    low, high = kinds[counts.argmax()]
    return Basis(
        network=network.name,
        rounds=period.rounds,
        round_hours=period.round_hours,
        start=None if period.start is None else period.start.isoformat(timespec="minutes"),
        normally_open=tuple(network.open_ids(period.normal)),
        limits=f"{low:g} to {high:g} pu" + (" at most buses" if len(kinds) > 1 else ""),
        has_ties=bool((period.choices.free & ~period.choices.nearest(period.normal)).any()),
        cautions=tuple(cautions),
        assumptions=(*_assumptions(period), *notes),
        notes=(*notes, *period.setup.notes),
    )


def _assumptions(period: Period) -> Iterator[str]:
    scenario = period.scenario
    profile, generation = scenario.settings.profile, scenario.settings.generation
    if isinstance(profile, str):
        yield "Load and generation follow the profiles saved in the network's file."
    elif profile is not None:
        yield f"Load follows {profile.name}."
    if generation:
        yield f"Generation follows {listed(file.name for file in generation)}."
    elif not period.network.buses.generation_kva.any():
        yield "The network's file has no generation."
    elif not isinstance(profile, str):
        yield "Generation stays at its saved power."
    if scenario.noise.amplitude:
        yield f"Load has noise of {scenario.noise.amplitude:g}, from seed {scenario.seed}."
    if scenario.events:
        yield f"Changes: {listed((event.label() for event in scenario.events), 6, '; ')}."
    if scenario.settings.movable is not None:
        yield f"Only these switches may move: {listed(scenario.settings.movable) or 'none'}."
