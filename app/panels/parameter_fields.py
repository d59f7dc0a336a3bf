"""The parameters of a plug-in's controller, as fields."""

from functools import partial

from PySide6.QtWidgets import QCheckBox, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.controls import STRETCH, column, explain, holder, label, row, text_field
from tieline.engine.core.contract.events import ChangeAlgorithm
from tieline.engine.core.outside.definition import Definition, Parameter, ParameterValue

_IN_A_ROW = 3
_TIP = "A parameter of this controller. Changing it starts the controller afresh next round."


class ParameterFields(QWidget):
    def __init__(self, engine: EngineLink, problem: str) -> None:
        super().__init__()
        self._engine, self._problem = engine, problem
        self._shown: tuple[Definition | None, str] = (None, "")
        self._layout, self._body = column(parent=self), QWidget(self)
        self.fields: dict[str, QWidget] = {}
        self.hide()

    def show_algorithm(self, definition: Definition | None, algorithm_id: str) -> None:
        if (definition, algorithm_id) == self._shown:
            return
        self._shown = definition, algorithm_id
        self._body.hide()
        self._body.deleteLater()
        arguments = definition.arguments(algorithm_id) if definition else {}
        self.fields = {
            name: self._field(each, arguments.get(name, each.default))
            for name, each in (definition.parameters.items() if definition else ())
        }
        cells = [part for name, box in self.fields.items() for part in (label(name, "muted"), box)]
        starts = range(0, len(cells), 2 * _IN_A_ROW)
        self._body = holder(column(*(row(*cells[n : n + 2 * _IN_A_ROW], STRETCH) for n in starts)))
        self._layout.addWidget(self._body)
        self.setVisible(bool(self.fields))

    def _field(self, parameter: Parameter, value: ParameterValue | None) -> QWidget:
        change = partial(self._change, self._shown, parameter)
        if parameter.kind is bool:
            tick = QCheckBox()
            explain(tick, parameter.name, _TIP)
            tick.setChecked(bool(value))
            tick.toggled.connect(lambda is_on: change(str(is_on)))
            return tick
        # Text, since a spin box would round a step size such as 1e-7.
        field = text_field(parameter.name, _TIP)
        field.setText("" if value is None else str(value))
        field.setMaximumWidth(field.fontMetrics().averageCharWidth() * 16)
        field.editingFinished.connect(lambda: field.isModified() and change(field.text()))
        return field

    def _change(
        self, shown: tuple[Definition | None, str], parameter: Parameter, text: str
    ) -> None:
        definition, algorithm_id = shown
        if definition is None or shown != self._shown:
            return
        arguments, text = definition.arguments(algorithm_id), text.strip()
        arguments[parameter.name] = text.replace(",", ".") if parameter.kind is float else text
        if not text:
            del arguments[parameter.name]
        with self._engine.reporting():
            self._engine.act(self._problem, ChangeAlgorithm(algorithm=definition.id_for(arguments)))
