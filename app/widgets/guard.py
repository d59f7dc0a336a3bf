"""Keeps errors out of Qt's event handlers, where PySide can answer one by crashing."""

import sys
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar

_Class = TypeVar("_Class", bound=type)


def guarded(widget_class: _Class) -> _Class:
    """An error in one of the class's event handlers goes to `sys.excepthook`, as a slot's does."""
    for name, handler in list(vars(widget_class).items()):
        if name.endswith("Event"):
            setattr(widget_class, name, _reporting(handler))
    return widget_class


def _reporting(handler: Callable[[Any, Any], None]) -> Callable[[Any, Any], None]:
    @wraps(handler)
    def handle(widget: Any, event: Any) -> None:
        try:
            handler(widget, event)
        except Exception:
            sys.excepthook(*sys.exc_info())

    return handle
