"""Marking a class: every attempt in a folder, against one drill."""

import logging
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from tieline.engine.core.contract.problem import Progress
from tieline.engine.core.errors import Cancelled, InputError
from tieline.engine.scenario.scenario import Scenario
from tieline.engine.scenario.scenario_file import SUFFIX, load_scenario
from tieline.engine.training.debrief import Marker, part_of
from tieline.engine.training.findings import KINDS
from tieline.engine.training.score import Mark

MOST_ATTEMPTS = 2_000
_log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class ClassRow:
    """A marked attempt, or else why the file is not one."""

    path: Path
    mark: Mark | None = None
    error: str = ""


def load_drill(source: str | Path) -> Scenario:
    drill = load_scenario(source)
    if drill.drill is None:
        raise InputError(f"{source}: this is not a drill, for it has no [drill] table.")
    return drill


def attempt_files(sources: Iterable[Path], master: Path | None = None) -> list[Path]:
    """The files named, and those in the folders named, but for the master drill among them."""
    paths: list[Path] = []
    for source in sources:
        if not source.is_dir():
            paths.append(source)
            continue
        try:
            found = sorted(source.iterdir(), key=lambda path: path.name.casefold())
        except OSError as error:
            raise InputError(f"{source}: the folder cannot be read ({error.strerror}).") from None
        found = [p for p in found if p.suffix.lower() == SUFFIX and not p.name.startswith(".")]
        found = [p for p in found if master is None or p.resolve() != master.resolve()]
        if not found:
            raise InputError(
                f"{source}: the folder holds no attempts, whose names end in {SUFFIX}."
            )
        paths += found
    if len(paths) > MOST_ATTEMPTS:
        raise InputError(f"{len(paths):,} files are over the limit of {MOST_ATTEMPTS:,} attempts.")
    return list(dict.fromkeys(paths))


def mark_class(
    paths: Sequence[Path], master: Scenario | None, progress: Progress | None = None
) -> list[ClassRow]:
    """With no master, each attempt is marked on its own copy of the drill."""
    marker = None if master is None else Marker(master)
    rows = []
    for done, path in enumerate(paths):
        try:
            attempt = load_scenario(path) if master else load_drill(path)
            mark = (marker or Marker(attempt)).mark(attempt, part_of(progress, done, len(paths)))
            rows.append(ClassRow(path, mark))
        except InputError as error:
            rows.append(ClassRow(path, error=str(error)))
        except Cancelled:
            raise
        except Exception as error:  # one file must not cost a trainer the rest of the class
            _log.exception("could not mark %s", path)
            rows.append(ClassRow(path, error=f"tieline could not mark this file ({error!r})."))
    return rows


def commonest_findings(rows: Iterable[ClassRow]) -> list[tuple[str, int]]:
    """Each kind, with the number of attempts that have it. Of equals, the gravest comes first."""
    counts = Counter(kind for r in rows if r.mark for kind in {f.kind for f in r.mark.findings})
    return sorted(counts.items(), key=lambda item: (-item[1], list(KINDS).index(item[0])))
