"""Code from outside tieline. A file runs only when `load_plugin` is called: never by a scenario."""

import sys
import threading
import zlib
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, TypeVar

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.core.outside.algorithm_table import AlgorithmTable, open_table
from tieline.engine.core.outside.definition import Definition
from tieline.engine.core.outside.instance import with_their_traceback
from tieline.engine.files.documents import Document, read_document
from tieline.engine.problems.registry import (
    PROBLEM_MODULES,
    RECONFIGURATION,
    every_problem,
    problem_named,
)

ENTRY_POINT_GROUP = "tieline.controllers"
_Class = TypeVar("_Class", bound=type)


class _Plugin(NamedTuple):
    file: Document
    controllers: list[Definition]


_loaded: dict[str, _Plugin] = {}
"""By the name of its module."""
_lock = threading.RLock()
_found: ContextVar[list[Definition] | None] = ContextVar("found", default=None)
"""The controllers of the file that is running. They count only once all of it has run."""


def controller(name: str, problem: str = RECONFIGURATION) -> Callable[[_Class], _Class]:
    """Let a class with `decide(self, seen)` run under this name, beside the built-in algorithms."""
    if isinstance(name, type):
        raise InputError('give the controller a name, as in @controller("my-tree").')

    def decorate(cls: _Class) -> _Class:
        register(Definition.of(name, problem, cls))
        return cls

    return decorate


def register(definition: Definition) -> None:
    """A second of one name replaces the first, as when a notebook's cell is run again."""
    table = _table(definition.problem)
    if definition.name in table.built_in:
        raise InputError(f"{definition.name} is a built-in algorithm. Choose another name.")
    found = _found.get()
    if found is None or not definition.is_listed:
        table.outside[definition.name] = definition
    else:
        found.append(definition)


def unregister(definition: Definition) -> None:
    outside = _table(definition.problem).outside
    if outside.get(definition.name) is definition:
        del outside[definition.name]


def definitions() -> list[Definition]:
    tables = filter(None, map(open_table, every_problem()))
    return list(dict.fromkeys(each for table in tables for each in table.outside.values()))


@cache
def load_installed() -> tuple[str, ...]:
    """Import the packages that register controllers. Gives a message for each that fails."""
    from importlib.metadata import entry_points

    failures = []
    for point in entry_points(group=ENTRY_POINT_GROUP):
        try:
            point.load()
        except (Exception, SystemExit) as error:
            package = point.dist.name if point.dist else point.module
            failures.append(
                f"the plug-in {point.name}, of the package {package}, could not be imported, and "
                f"is left out ({type(error).__name__}: {error}). Mend or uninstall it."
            )
    return tuple(failures)


def load_plugin(path: Path, in_use: Iterable[tuple[str, str]] = ()) -> list[str]:
    """Run a Python file, in place of any earlier version, and give the names that it brings.

    `in_use` holds problems and algorithm ids. A version that would lose one of them is refused.
    """
    if path.suffix.lower() != ".py":
        raise InputError(f"{path.name}: a plug-in is a Python file, whose name ends in .py.")
    file = replace(read_document(path), path=path.resolve())
    with _lock:
        return _run(file, in_use)


def loaded_plugins() -> tuple[Document, ...]:
    """The files themselves, so that a worker on another machine can `install` them."""
    return tuple(plugin.file for plugin in _loaded.values())


def install(files: Iterable[Document]) -> None:
    with _lock:
        load_installed()
        for file in files:
            earlier = _loaded.get(_module_name(file))
            if earlier is None or earlier.file != file or not all(map(_holds, earlier.controllers)):
                _run(file, is_checked=True)


def unload(file: Document) -> None:
    name = _module_name(file)
    with _lock:
        sys.modules.pop(name, None)
        if (plugin := _loaded.pop(name, None)) is not None:
            for definition in plugin.controllers:
                unregister(definition)
        for problem in [key for key, module in PROBLEM_MODULES.items() if module == name]:
            del PROBLEM_MODULES[problem]


def _table(problem: str) -> AlgorithmTable[Any]:
    table = open_table(problem_named(problem))
    if table is None:
        able = [each.id for each in every_problem() if open_table(each) is not None]
        raise InputError(f"{problem} takes no plug-ins. Choose from: {', '.join(able)}.")
    return table


def _holds(definition: Definition) -> bool:
    """A cluster's worker outlives a study, and may since have been sent another of this name."""
    return _table(definition.problem).outside.get(definition.name) is definition


def _module_name(file: Document) -> str:
    """The same in every process, since pickles name it, and never that of a library."""
    place = file.path.as_posix() if file.path else file.name
    return f"tieline_plugin_{zlib.crc32(place.encode(errors='replace')):08x}"


def _run(
    file: Document, in_use: Iterable[tuple[str, str]] = (), is_checked: bool = False
) -> list[str]:
    name, found = _module_name(file), list[Definition]()
    module, earlier = ModuleType(name), sys.modules.get(name)
    try:
        _execute(file, module, found)
        problem = vars(module).get("PROBLEM")
        if not is_checked:
            _check(file, problem, found, in_use)
    except BaseException:
        del sys.modules[name]
        if earlier is not None:
            sys.modules[name] = earlier
        raise
    # The new ones first, so that another thread never finds a name missing.
    before, _loaded[name] = _loaded.get(name), _Plugin(file, found)
    for definition in found:
        register(definition)
    for definition in before.controllers if before else ():
        unregister(definition)
    if problem is not None:
        PROBLEM_MODULES[problem.id] = name
    return [*(each.name for each in found), *([problem.id] if problem else [])]


def _execute(file: Document, module: ModuleType, found: list[Definition]) -> None:
    module.__file__ = str(file.path or file.name)
    sys.modules[module.__name__] = module
    # Last, so that a module beside the plug-in is found, and yet hides no library.
    if file.path is not None and str(file.path.parent) not in sys.path:
        sys.path.append(str(file.path.parent))
    token = _found.set(found)
    try:
        exec(compile(file.data, module.__file__, "exec", dont_inherit=True), vars(module))
    except InputError as error:
        raise InputError(f"{file.name}: {error}") from error
    except (Exception, SystemExit) as error:
        raise InputError(with_their_traceback(f"{file.name} could not be loaded", error)) from error
    finally:
        _found.reset(token)


def _check(
    file: Document, problem: Any, found: list[Definition], in_use: Iterable[tuple[str, str]]
) -> None:
    name, own = _module_name(file), {(each.problem, each.name): each for each in found}
    if problem is None and not found:
        raise InputError(
            f"{file.name} has no controller. Put "
            '@controller("a-name", problem="reconfiguration") above its class.'
        )
    if len(own) < len(found):
        raise InputError(f"{file.name} has two controllers of one name. Rename one.")
    if problem is not None and PROBLEM_MODULES.get(problem.id, name) != name:
        raise InputError(
            f"{file.name}: there is already a problem {quoted(problem.id)}. "
            "Give this one another id."
        )
    for other, plugin in _loaded.items():
        for each in plugin.controllers:
            if other != name and (each.problem, each.name) in own:
                raise InputError(
                    f"{file.name} and {plugin.file.name} both have a controller named "
                    f"{each.name}. Rename one."
                )
    before = _loaded[name].controllers if name in _loaded else []
    for problem_id, algorithm_id in in_use:
        key = problem_id, algorithm_id.partition(":")[0]
        if key in own:
            own[key].arguments(algorithm_id)
        elif key in [(each.problem, each.name) for each in before]:
            raise InputError(
                f"{file.name} no longer has {key[1]}, which the open study uses. Put it back, or "
                "take it out of the study first."
            )
