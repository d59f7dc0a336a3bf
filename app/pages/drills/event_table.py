"""A drill's events as a table that the trainer edits, by the clock."""

from dataclasses import dataclass, replace

from PySide6.QtWidgets import QGridLayout, QLineEdit, QPushButton, QWidget

from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    button,
    column,
    label,
    row,
    scrolling,
    text_field,
)
from tieline.engine.core.contract.events import Event
from tieline.engine.core.contract.marking import EventForm
from tieline.engine.core.errors import InputError
from tieline.engine.training.authoring import round_at, time_text

_AS_IT_IS = "Other"
_ROUNDS_APART = 2


@dataclass(eq=False)
class EventRow:
    time: QLineEdit
    kind: Chooser
    value: QLineEdit
    remove: QPushButton
    kept: Event | None = None
    """An event that no form fits, such as a solar farm. It can be moved or removed."""

    @property
    def widgets(self) -> tuple[QWidget, ...]:
        return self.time, self.kind, self.value, self.remove


class EventTable(QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.rows: list[EventRow] = []
        self._forms: dict[str, EventForm] = {}
        self._start_s, self._round_s = 0.0, 1.0
        self._grid = QGridLayout()
        self._grid.setVerticalSpacing(4)
        self._grid.setColumnStretch(2, 1)
        names = ("Time", "What happens", "Where, or what is said")
        self._headings = [label(name, "muted") for name in names]
        for place, heading in enumerate(self._headings):
            self._grid.addWidget(heading, 0, place)
        self._area = scrolling(column(self._grid, STRETCH))
        self.add = button("Add an event", "A fault, a message, an outage or a load", self._add_new)
        column(row((label("Events", "heading"), 1), self.add), (self._area, 1), parent=self)
        self._show_headings()

    def fill(
        self, events: list[Event], forms: tuple[EventForm, ...], start_s: float, round_s: float
    ) -> None:
        self._forms = {form.name: form for form in forms}
        self._start_s, self._round_s = start_s, round_s
        for each in list(self.rows):
            self._remove(each)
        for event in events:
            read = ((name, form.read(event)) for name, form in self._forms.items())
            name, text = next(((n, t) for n, t in read if t is not None), (_AS_IT_IS, None))
            self._add(event.round, name, text or event.label(), event if text is None else None)

    def events(self, start_s: float, rounds: int) -> tuple[Event, ...]:
        """In a drill that starts then, and lasts so long. A bad row gets the focus."""
        events = []
        for number, each in enumerate(self.rows, 1):
            at_fault: QWidget = each.time
            try:
                round_number = round_at(each.time.text(), start_s, self._round_s)
                if round_number > rounds:
                    start, end = (time_text(start_s + n * self._round_s) for n in (0, rounds))
                    raise InputError(f"{each.time.text()} is outside the drill, {start} to {end}.")
                at_fault = each.value
                events.append(replace(each.kept or self._made(each), round=round_number))
            except InputError as error:
                at_fault.setFocus()
                raise InputError(f"event {number}: {error}") from None
        return tuple(events)

    def move_start(self, start_s: float) -> None:
        """The events move with the drill's start."""
        for each in self.rows:
            try:
                number = round_at(each.time.text(), self._start_s, self._round_s)
            except InputError:
                continue  # saving will point it out
            each.time.setText(time_text(start_s + (number - 1) * self._round_s))
        self._start_s = start_s

    def _show_headings(self) -> None:
        for heading in self._headings:
            heading.setVisible(bool(self.rows))

    def _made(self, each: EventRow) -> Event:
        form, text = self._forms[each.kind.key()], each.value.text().strip()
        if not text:
            raise InputError(f"fill in {form.asks[0].lower()}{form.asks[1:]}.")
        return form.make(text)

    def _add_new(self) -> None:
        try:
            last = round_at(self.rows[-1].time.text(), self._start_s, self._round_s)
        except (IndexError, InputError):
            last = 1
        added = self._add(last + _ROUNDS_APART, next(iter(self._forms)), "")
        added.value.setFocus()
        self._area.verticalScrollBar().rangeChanged.connect(self._show_last)

    def _show_last(self, _: int, end: int) -> None:
        bar = self._area.verticalScrollBar()
        bar.rangeChanged.disconnect(self._show_last)
        bar.setValue(end)

    def _add(self, round_number: int, name: str, text: str, kept: Event | None = None) -> EventRow:
        time = text_field("Time", "A clock time, such as 09:30")
        time.setText(time_text(self._start_s + (round_number - 1) * self._round_s))
        time.setFixedWidth(self.fontMetrics().horizontalAdvance("day 2 00:00") + 22)
        kind = Chooser("What happens", "The kind of event", lambda _: self._ask_for(added))
        kind.offer({key: key for key in ([name] if kept else self._forms)})
        kind.show_key(name)
        value = text_field("Where, or what is said", "A line, a device, a factor or some words")
        value.setText(text)
        value.setCursorPosition(0)
        value.setReadOnly(kept is not None)
        remove = button("Remove", "Take this event out", lambda: self._remove(added))
        added = EventRow(time, kind, value, remove, kept)
        if kept is None:
            value.setPlaceholderText(self._forms[name].asks)
        place = self._grid.rowCount()
        for across, widget in enumerate(added.widgets):
            self._grid.addWidget(widget, place, across)
            widget.show()
        self.rows.append(added)
        self._show_headings()
        return added

    def _ask_for(self, each: EventRow) -> None:
        form = self._forms[each.kind.key()]
        each.value.setPlaceholderText(form.asks)
        examples = {other.example for other in self._forms.values()}
        if each.value.text() in examples:
            each.value.setText(form.example)
            if form.example:  # a daily curve holds from the start
                each.time.setText(time_text(self._start_s))

    def _remove(self, each: EventRow) -> None:
        self.rows.remove(each)
        self._show_headings()
        for widget in each.widgets:
            self._grid.removeWidget(widget)
            widget.hide()
            widget.deleteLater()
