import ast
from pathlib import Path

from PySide6.QtWidgets import QWidget

import tieline.app
from tieline.app.widgets.guard import guarded


def test_an_error_in_a_handler_is_reported_and_the_widget_lives(qtbot):
    @guarded
    class Faulty(QWidget):
        def showEvent(self, event):
            raise KeyError("lost")

    qtbot.addWidget(widget := Faulty())
    with qtbot.captureExceptions() as errors:
        widget.show()
    assert [kind for kind, *_ in errors] == [KeyError] and widget.isVisible()


def test_every_class_with_a_handler_is_guarded():
    sources = Path(tieline.app.__file__).parent.rglob("*.py")
    nodes = [node for path in sources for node in ast.walk(ast.parse(path.read_bytes()))]
    decorators = {
        node.name: [ast.unparse(decorator) for decorator in node.decorator_list]
        for node in nodes
        if isinstance(node, ast.ClassDef)
        and any(getattr(member, "name", "").endswith("Event") for member in node.body)
    }
    assert "Chart" in decorators
    assert [name for name, found in decorators.items() if "guarded" not in found] == []
