"""Each answer in a few sentences."""

from collections import Counter
from datetime import datetime, timedelta

from tieline.engine.analysis.planning.answers import (
    TIE_NOT_PARTED,
    Alternative,
    Answer,
    Basis,
    Hosting,
    OpenPoints,
    Outages,
    Switching,
    priced,
)
from tieline.engine.core.errors import counted, listed

_NO_TIES = "The network has no tie that can be closed"


def amount(value: float) -> str:
    """To about three figures, or to the unit if it is larger."""
    decimals = 0 if abs(value) >= 100 or value == 0 else 1 if abs(value) >= 10 else 2
    return f"{value:,.{decimals}f}".replace("-", "−")


def switching_text(state: Switching) -> str:
    parts = (("close", state.close), ("open", state.open))
    return "; ".join(f"{verb} {listed(ids, 12)}" for verb, ids in parts if ids) or "no switching"


def time_of(basis: Basis, round_number: int) -> str:
    if basis.start is None:
        return f"round {round_number:,}"
    elapsed = timedelta(seconds=round(3600 * (round_number - 1) * basis.round_hours))
    return f"{datetime.fromisoformat(basis.start) + elapsed:%Y-%m-%d %H:%M}"


def length_of(basis: Basis) -> str:
    if basis.hours >= 48:
        return f"{basis.hours / 24:,.4g} days"
    return f"{basis.hours:.4g} hours" if basis.hours > 1 else f"{60 * basis.hours:.4g} minutes"


def period_of(basis: Basis) -> str:
    if basis.rounds == 1:
        return "one round at fixed load"
    since = "" if basis.start is None else f" from {time_of(basis, 1)}"
    return f"{length_of(basis)}{since}, in {basis.rounds:,} rounds"


def heading_of(basis: Basis) -> str:
    return f"{basis.network}: {period_of(basis)}, with voltage limits of {basis.limits}"


def scaling_of(basis: Basis) -> str:
    """Empty for a year."""
    if basis.rounds == 1:
        return (
            "Yearly figures assume that this one load holds all year. If it is the peak, they are "
            "too high: give a profile for real ones."
        )
    if basis.periods_a_year > 1:
        return (
            f"Yearly figures are scaled up from {length_of(basis)} "
            f"(× {basis.periods_a_year:,.1f}), which may not be typical of the year."
        )
    return f"Yearly figures are the mean of {length_of(basis)}." * (basis.periods_a_year < 1)


def cautions_of(answer: Answer) -> list[str]:
    cautions = list(answer.basis.cautions)
    if isinstance(answer, OpenPoints):
        if failed := answer.best.failed_rounds or answer.normal.failed_rounds:
            cautions.append(
                f"The losses leave out {counted(failed, 'round', 'rounds')} with no solution, so "
                "no saving is given."
            )
        elif answer.steps and (scaling := scaling_of(answer.basis)):
            if answer.exchange is not None and answer.basis.periods_a_year > 1:
                scaling += (
                    " They understate automatic switching, whose start from the normal state is "
                    "scaled up too. Operations and rounds are not scaled."
                )
            cautions.append(scaling)
    outages = answer.outages if isinstance(answer, Outages) else ()
    if held := sum(outage.limit.startswith(TIE_NOT_PARTED) for outage in outages):
        cautions.append(
            f"For {counted(held, 'outage', 'outages')} with no tie, one is near, but no switch "
            "parts it from the failed line. If your file leaves out switches, add them."
        )
    return cautions


def summary_of(answer: Answer, energy_price: float | None = None) -> str:
    if isinstance(answer, OpenPoints):
        return " ".join(filter(None, (recommendation(answer, energy_price), automation(answer))))
    return outage_summary(answer) if isinstance(answer, Outages) else _hosting_summary(answer)


def recommendation(answer: OpenPoints, energy_price: float | None) -> str:
    basis, normal, best = answer.basis, answer.normal, answer.best
    if best.failed_rounds == basis.rounds:
        return (
            "No radial state that was tried has a power-flow solution, so the network cannot "
            "carry this load. Check the load's units and scale."
        )
    if not answer.state.operations:
        keep = "Keep the open points where they are: no better state was found."
        keep = keep if basis.has_ties else f"{_NO_TIES}, so there is no open point to move."
        past = f" It is past a limit {_when(basis, best.violation_rounds)}."
        return keep + past * bool(best.violation_rounds)
    gains = []
    if best.violation_rounds < normal.violation_rounds:
        gains.append(
            f"cuts the rounds in violation from {normal.violation_rounds:,} to "
            f"{best.violation_rounds:,}"
            if basis.rounds > 1
            else "brings the network within its limits"
        )
    if (saving_kwh := best.saves_kwh(normal)) is not None:
        yearly_kwh = abs(saving_kwh) * basis.periods_a_year
        share = 100 * abs(saving_kwh) / (normal.energy_loss_kwh or 1.0)
        money = priced(yearly_kwh, energy_price)
        worth = "" if money is None else f", worth {amount(money)} at {energy_price:g} a kWh"
        verb = "saves" if saving_kwh >= 0 else "loses a further"
        gains.append(f"{verb} {amount(yearly_kwh)} kWh a year ({share:.1f} % of the losses){worth}")
    if not gains:
        is_more_solved = best.failed_rounds < normal.failed_rounds
        lowers = "lowers the losses in the rounds that have a solution"
        gains.append("gives more rounds a solution" if is_more_solved else lowers)
    moves = counted(
        max(len(answer.state.close), len(answer.state.open)), "open point", "open points"
    )
    sentence = f"Move {moves}: that {' and '.join(gains)}."
    still = f" The network is still past a limit {_when(basis, best.violation_rounds)}."
    return sentence + still * bool(best.violation_rounds)


def automation(answer: OpenPoints) -> str:
    """The case for or against switching more than once."""

    def adds(name: str, other: Alternative | None) -> str:
        if other is None or (kwh := other.figures.saves_kwh(answer.best)) is None:
            return ""
        if not kwh and other.figures.violation_rounds == answer.best.violation_rounds:
            return f"{name} would add nothing."
        yearly = f"{amount(abs(kwh) * answer.basis.periods_a_year)} kWh a year"
        # Not for a year: it may be the cost of leaving the normal state, which is paid only once.
        worse = f"lose {amount(-kwh)} kWh more than the fixed state over the period"
        energy = f"save a further {yearly}" if kwh >= 0 else worse
        count = counted(other.switch_operations, "operation", "operations")
        violations = counted(other.figures.violation_rounds, "round", "rounds")
        differs = other.figures.violation_rounds != answer.best.violation_rounds
        limits = f", and leave {violations} in violation" * differs
        return f"{name} would {energy}{limits}, with {count}{' in the period' * (kwh >= 0)}."

    sentences = (
        adds("A change each season", answer.seasonal),
        adds("Automatic switching", answer.exchange),
    )
    return " ".join(filter(None, sentences))


def _when(basis: Basis, rounds: int) -> str:
    return "at this load" if basis.rounds == 1 else f"in {rounds:,} of {basis.rounds:,} rounds"


def outage_summary(answer: Outages) -> str:
    basis, outages = answer.basis, answer.outages
    if not outages:
        return "No line or transformer is in service, so there is no outage to study."
    when = f" ({time_of(basis, answer.round)})" * (basis.rounds > 1)
    counts, worst = Counter(o.verdict for o in outages), max(outages, key=lambda o: o.unserved_kw)
    text = (
        f"Of {counted(len(outages), 'outage', 'outages')} at a load of {amount(answer.load_kw)} kW"
        f"{when}, {counts['restored']:,} can be restored in full, {counts['partial']:,} only in "
        f"part, and {counted(counts['no-tie'], 'has', 'have')} no tie."
    )
    if not basis.has_ties and not counts["restored"]:
        text = f"{_NO_TIES}, so the load beyond any outage stays off until it is repaired."
    if worst.unserved_kw:
        text += f" The worst, of line {worst.line}, leaves {amount(worst.unserved_kw)} kW off."
    if past := sum(not outage.within_limits for outage in outages):
        text += f" For {past:,}, no state within limits was found even with load left off."
    return text


def _hosting_summary(answer: Hosting) -> str:
    basis, normal, what = answer.basis, answer.normal, f"{answer.shape} {answer.kind}"
    limited = [each for each in answer.buses if each.normal.kw is not None]
    if not limited:
        return f"Nothing limits the {what} that can be added there."
    before = [each.normal.kw or 0.0 for each in limited]
    after = [each.reconfigured.kw for each in limited if each.reconfigured.kw is not None]
    where = f"Bus {limited[0].bus}" if len(limited) == 1 else "One bus at a time"
    if normal.violation_rounds:
        fault = "has no solution" if normal.failed_rounds else "is already past a limit"
        count = normal.failed_rounds or normal.violation_rounds
        text = f"The normal state {fault} {_when(basis, count)}, so it has no room for more."
        if not answer.is_searched:
            return text
        if not any(after):
            return f"{text} No state within limits was found."
        return f"{text} With other open points, {where.lower()} can add {_span(after)} of {what}."
    text = f"{where} can add {_span(before)} of {what} in the normal state"
    if not basis.has_ties:
        return f"{text}. {_NO_TIES}, so no other state can take more."
    if not after or not any(each.state.operations for each in limited):
        return f"{text}."
    return f"{text}, and {_span(after)} in the best state found for it."


def _span(values_kw: list[float]) -> str:
    low, high = amount(min(values_kw)), amount(max(values_kw))
    return f"{low} kW" if low == high else f"{low} to {high} kW"
