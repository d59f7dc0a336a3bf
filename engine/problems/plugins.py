"""Code from outside tieline. Only a call of `load_plugin` runs any: a scenario never does."""

import sys
import threading
import zlib
from collections.abc import Iterable
from pathlib import Path
from types import ModuleType

from tieline.engine.core.errors import InputError, quoted
from tieline.engine.files.documents import Document, read_document
from tieline.engine.problems.registry import PROBLEM_MODULES

_loaded: dict[str, Document] = {}
"""By the name of its module."""
_lock = threading.RLock()


def load_plugin(path: Path) -> None:
    """Run a Python file, in place of any of that name. Its `PROBLEM` joins the table."""
    install([read_document(path)])


def loaded_plugins() -> tuple[Document, ...]:
    """The files themselves, so that a worker on another machine can `install` them."""
    return tuple(_loaded.values())


def install(plugins: Iterable[Document]) -> None:
    with _lock:
        for plugin in plugins:
            if _loaded.get(_module_name(plugin)) != plugin:
                _run(plugin)


def unload(plugin: Document) -> None:
    name = _module_name(plugin)
    with _lock:
        _loaded.pop(name, None)
        sys.modules.pop(name, None)
        for problem in [key for key, module in PROBLEM_MODULES.items() if module == name]:
            del PROBLEM_MODULES[problem]


def _module_name(plugin: Document) -> str:
    """The same in every process, since pickles name it, and never that of a library."""
    return f"tieline_plugin_{zlib.crc32(plugin.name.encode(errors='replace')):08x}"


def _run(plugin: Document) -> None:
    name = _module_name(plugin)
    module = ModuleType(name)
    module.__file__ = str(plugin.path or plugin.name)
    earlier, sys.modules[name] = sys.modules.get(name), module
    try:
        exec(compile(plugin.data, module.__file__, "exec"), vars(module))
        problem = vars(module).get("PROBLEM")
        if problem is not None and PROBLEM_MODULES.get(problem.id, name) != name:
            raise InputError(
                f"{plugin.name}: there is already a problem {quoted(problem.id)}. "
                "Give this one another id."
            )
    except BaseException:
        del sys.modules[name]
        if earlier is not None:
            sys.modules[name] = earlier
        raise
    unload(plugin)
    sys.modules[name], _loaded[name] = module, plugin
    if problem is not None:
        PROBLEM_MODULES[problem.id] = name
