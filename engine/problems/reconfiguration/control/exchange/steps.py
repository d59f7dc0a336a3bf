"""From the present state to the one chosen, within the cap and with a reason for each step."""

from itertools import pairwise

import numpy as np

from tieline.engine.core.arrays import Mask
from tieline.engine.problems.reconfiguration.control.exchange.losses import NEGLIGIBLE_KW
from tieline.engine.problems.reconfiguration.control.exchange.route import Pair, after, route
from tieline.engine.problems.reconfiguration.control.exchange.search import Search
from tieline.engine.problems.reconfiguration.control.exchange.states import State
from tieline.engine.problems.reconfiguration.control.protocol import Decision, Reason

# Up to this many buses times pairs, each pair's saving comes from a flow of its own.
_MOST_BUSES_SOLVED = 20_000


def move(search: Search, closed: Mask, chosen: State) -> Decision:
    """Restoring supply and parting parallel feeders come first, and the cap never delays them."""
    if closed.tobytes() == chosen.closed.tobytes():
        return Decision(closed)
    # Of the choices nearest to `closed`, the one nearest to `chosen`.
    start = search.assess(search.graph.choices.heaviest(2.0 * closed + chosen.closed))
    pairs = route(search.graph, start.closed, chosen.closed, search.currents(chosen))
    urgent = _urgent_reasons(search, closed, start.closed)
    cap = search.rules.switch_cap
    if cap is not None and cap < len(urgent) + 2 * len(pairs):
        allowed = _within_cap(search, start, pairs, max(0, cap - len(urgent)) // 2, bool(urgent))
    else:
        allowed = pairs
    reasons = _pair_reasons(search, start, allowed, chosen)
    return Decision(after(start.closed, allowed), (*urgent, *reasons))


def restore_in_part(search: Search, closed: Mask) -> Decision:
    """For when no state that supplies every bus has a solution: isolate, and pick up only those
    dead sections that the network can carry, rather than black out everyone."""
    choices = search.graph.choices
    radial = choices.nearest(closed)
    state, reasons = radial & closed, []
    for branch in np.flatnonzero(radial & ~closed).tolist():
        tried = state.copy()
        tried[branch] = True
        if search.seen.flow(tried):
            state = tried
            reasons.append(Reason((branch,), "restores as much as the network can carry"))
    return Decision(state, tuple(reasons))


def _urgent_reasons(search: Search, closed: Mask, radial: Mask) -> list[Reason]:
    moved = np.flatnonzero((closed != radial) & search.graph.choices.free).tolist()
    return [
        Reason((branch,), "restores supply" if radial[branch] else "makes the network radial")
        for branch in moved
    ]


def _within_cap(
    search: Search, start: State, pairs: list[Pair], most: int, restoring: bool
) -> list[Pair]:
    """The longest start of the route that the cap allows and that worsens no violation."""
    for count in range(most, 0, -1):
        state = search.assess(after(start.closed, pairs[:count]))
        if state.flow and state.excess <= start.excess:
            return pairs[:count]
    if restoring and start.flow is None:
        # Supply is not restored until the flow has a solution.
        for count in range(most + 1, len(pairs) + 1):
            if search.assess(after(start.closed, pairs[:count])).flow:
                return pairs[:count]
    return pairs[:most] if start.flow is None else []


def _pair_reasons(search: Search, start: State, pairs: list[Pair], chosen: State) -> list[Reason]:
    whole = f"a change that {_effect(start, chosen)}"
    if len(pairs) * len(search.graph.choices.reachable) > _MOST_BUSES_SOLVED:
        whys = [_estimate(-pair.exchange.change_kw, whole) for pair in pairs]
    else:
        states = [search.assess(after(start.closed, pairs[:k])) for k in range(len(pairs) + 1)]
        whys = [
            _effect(before, state) if _helps(before, state) else f"prepares {whole}"
            for before, state in pairwise(states)
        ]
    return [
        Reason((pair.closing, pair.opening), why) for pair, why in zip(pairs, whys, strict=True)
    ]


def _helps(before: State, state: State) -> bool:
    return (*state.strain, state.loss_kw + NEGLIGIBLE_KW) < before.rank()


def _estimate(saving_kw: float, whole: str) -> str:
    return (
        f"saves {_kw(saving_kw)} (estimated), in {whole}"
        if saving_kw > NEGLIGIBLE_KW
        else f"prepares {whole}"
    )


def _effect(before: State, state: State) -> str:
    if before.flow is None:
        return "ends a voltage collapse"
    saving_kw = before.loss_kw - state.loss_kw
    loss = f"saves {_kw(saving_kw)}" if saving_kw >= 0 else f"costs {_kw(-saving_kw)}"
    if state.excess >= before.excess:
        makes_room = state.strain < before.strain
        return f"moves further from a limit and {loss}" if makes_room else loss
    kinds = (
        ("the voltage violation", before.voltage_breaches, state.voltage_breaches),
        ("the overload", before.overloads, state.overloads),
    )
    reliefs = [f"{'eases' if left else 'clears'} {kind}" for kind, had, left in kinds if had]
    return f"{', '.join(reliefs)} and {loss}"


def _kw(power_kw: float) -> str:
    if power_kw < 0.001:
        return "under 0.001 kW"
    return f"{power_kw:,.1f} kW" if power_kw >= 1 else f"{power_kw:.2g} kW"
