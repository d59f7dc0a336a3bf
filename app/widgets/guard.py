"""Keeps errors out of Qt's event handlers, where PySide can answer one by crashing."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)


def guarded(widget_class: _Class) -> _Class:
    """An error in one of the class's event handlers, or in a graphics item's `paint`, goes to
    `sys.excepthook`, as a slot's does."""
    for name, handler in list(vars(widget_class).items()):
        if name.endswith("Event") or name == "paint":
            setattr(widget_class, name, _reporting(handler))
    return widget_class


def _reporting(handler: Callable[..., None]) -> Callable[..., None]:
    @wraps(handler)
    def handle(*arguments: Any, **named: Any) -> None:
        try:
            handler(*arguments, **named)
        except Exception:
            sys.excepthook(*sys.exc_info())

    return handle
