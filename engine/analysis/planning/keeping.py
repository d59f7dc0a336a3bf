"""Putting answers into a study, taking them out again, and knowing when they are stale."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from hashlib import sha256

from tieline.engine.analysis.planning.answers import Answer, Hosting, OpenPoints, Outages
from tieline.engine.analysis.planning.period import as_planned
from tieline.engine.analysis.planning.report.wording import time_of
from tieline.engine.analysis.planning.studies import before_edits
from tieline.engine.files.documents import Document
from tieline.engine.scenario.kept_plans import KeptPlans, KeptResult, StudyName
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.schema import read_value

_WHOLE_NUMBER_END = re.compile(r"(?<=\d)\.0(?=[,)\]])")
_KINDS: dict[StudyName, type[Answer]] = {
    "open-points": OpenPoints,
    "outages": Outages,
    "hosting": Hosting,
}


@dataclass(frozen=True, eq=False)
class Kept:
    answer: Answer
    is_stale: bool


def digest_of(scenario: Scenario) -> str:
    planned = as_planned(scenario).with_files(lambda file: Document(_digest(file), b""))
    keys = sorted(planned.problem_keys.items())
    described = repr((keys, planned.rounds, planned.seed, planned.noise, planned.events))
    described = _WHOLE_NUMBER_END.sub("", described)  # a 900 that is saved comes back as 900.0
    return sha256(described.encode(errors="replace")).hexdigest()[:20]


def _digest(file: Document) -> str:
    return "".join(sha256(each.data).hexdigest() for each in (file, *file.companions))


def results_for(
    study: StudyName, scenario: Scenario, answers: Mapping[bool, Answer]
) -> list[KeptResult]:
    """`answers` is by whether each is from before the edits."""
    return [
        KeptResult(
            study=study,
            before_edits=is_before,
            made_for=digest_of(before_edits(scenario) if is_before else scenario),
            answer=json.dumps(asdict(answer), separators=(",", ":")),
        )
        for is_before, answer in answers.items()
    ]


def keeping(scenario: Scenario, results: list[KeptResult]) -> Scenario:
    """They take the place of all earlier results of their studies."""
    plans, studies = scenario.plan or KeptPlans(), {result.study for result in results}
    others = (result for result in plans.results if result.study not in studies)
    return replace(scenario, plan=replace(plans, results=(*others, *results)))


def with_price(scenario: Scenario, energy_price: float | None) -> Scenario:
    return replace(scenario, plan=replace(scenario.plan or KeptPlans(), energy_price=energy_price))


def kept_in(scenario: Scenario) -> dict[tuple[StudyName, bool], Kept]:
    """By study, and by whether it is from before the edits. A damaged result is passed over, since
    it can be made again."""
    results = scenario.plan.results if scenario.plan else ()
    if not results:
        return {}
    digests = {False: digest_of(scenario), True: digest_of(before_edits(scenario))}
    kept = {}
    for result in results:
        try:
            answer = read_value(_KINDS[result.study], json.loads(result.answer), "answer")
            time_of(answer.basis, answer.basis.rounds)
        except (ValueError, OverflowError, RecursionError):
            continue
        is_stale = result.made_for != digests[result.before_edits]
        kept[result.study, result.before_edits] = Kept(answer, is_stale)
    return kept
