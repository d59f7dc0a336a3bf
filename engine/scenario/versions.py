"""Moving a study of reconfiguration on to another version of its network."""

from dataclasses import replace
from typing import Any

from tieline.engine.core.errors import InputError, counted
from tieline.engine.files.documents import Document
from tieline.engine.grid.edits import fitting, with_edits
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import Network
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.problems.reconfiguration.world import network_of
from tieline.engine.problems.registry import problem_named
from tieline.engine.scenario.scenario import Scenario, WindowState

BEFORE_EDITS = "before the edits"
_LEAST_SHARED = 0.6
"""Of the bus ids in either network. Unrelated ones that both count from 1 share some."""
_SERIES_KEYS = ("profile", "generation", "start")


def on_version(
    study: Scenario[NetworkSettings], source: str | Document
) -> tuple[Scenario, str] | None:
    """The study on this network, and a sentence on what it kept. None if it has nothing to keep,
    or if the ids say that this is another network altogether."""
    settings, network = study.settings, load_network(source)
    has_series = bool(settings.profile or settings.generation)
    if study.drill or study.cues or not (has_series or study.pinned or settings.edits):
        return None
    old, new = set(network_of(settings).buses.ids), set(network.buses.ids)
    if len(old & new) < _LEAST_SHARED * len(old | new):
        return None
    edits = fitting(network, settings.edits)
    movable = _movable(settings, with_edits(network, edits))
    moved: Scenario[Any] = replace(study, title="", events=study.planned_events)
    moved = moved.with_settings(network=source, edits=edits, movable=movable)
    left_out = ""
    if dropped := len(settings.edits) - len(edits):
        left_out = f" Left out {counted(dropped, 'edit that does', 'edits that do')} not fit it."
    try:
        problem_named(moved.problem).build(moved.settings, ())
    except InputError as error:
        keys = {k: v for k, v in moved.problem_keys.items() if not k.startswith(_SERIES_KEYS)}
        moved, has_series = replace(moved, problem_keys=keys, rounds=None), False
        left_out += f" Left out the profiles: {error}"
    kept = {"profiles": has_series, "pinned runs": study.pinned, "edits": edits}
    names = ", ".join(name for name, is_kept in kept.items() if is_kept)
    what = f"{names} and settings" if names else "settings"
    return moved, f"The study is now on {network.name}, and keeps its {what}.{left_out}"


def with_run_before_edits(study: Scenario[Any], rounds: int) -> Scenario:
    """With the same run on the unedited network pinned under it, in place of any earlier one."""
    run: Scenario[Any] = study.with_settings(edits=())
    run = run.with_settings(movable=_movable(run.settings, network_of(run.settings)))
    run = replace(run, title=BEFORE_EDITS, window=WindowState(round=rounds), pinned=(), cues=())
    others = (pinned for pinned in study.pinned if pinned.title != BEFORE_EDITS)
    return replace(study, pinned=(*others, run))


def _movable(settings: Any, network: Network) -> tuple[str, ...] | None:
    if settings.movable is None:
        return None
    index, switchable = network.branches.index, network.branches.switchable
    return tuple(line for line in settings.movable if line in index and switchable[index[line]])
