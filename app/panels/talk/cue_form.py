"""The form in which a cue is written. It has a field for every key."""

from collections.abc import Mapping
from dataclasses import fields
from functools import partial
from typing import Any

from PySide6.QtGui import QIcon
from PySide6.QtWidgets import QCheckBox, QDialog, QDialogButtonBox, QFormLayout, QTabWidget, QWidget

from tieline.app.panels.engine_link import explained
from tieline.app.panels.scenes import scenes_of
from tieline.app.panels.talk.checks import check_cue
from tieline.app.panels.talk.cue_views import PLAIN_VIEWS, cue_scenes
from tieline.app.panels.talk.look_fields import LookFields
from tieline.app.panels.talk.offers import ViewOffer, offers, still_of
from tieline.app.panels.talk.wording_fields import WordingFields
from tieline.app.theme import LIGHT
from tieline.app.views.chart.chart import Chart
from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.controls import (
    STRETCH,
    Chooser,
    column,
    commit_typing,
    explain,
    holder,
    label,
    row,
)
from tieline.app.widgets.guard import guarded
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.errors import InputError
from tieline.engine.scenario.cues import Cue
from tieline.engine.scenario.looks import DiagramLook, PlotLook
from tieline.engine.simulation.runner import Snapshot

_Button = QDialogButtonBox.StandardButton
_MARKED_VIEWS = ("network", "voltage-profile")


@guarded
class CueForm(QDialog):
    """It stays open, with all that was typed, until the cue can be shown. That is then `cue`."""

    def __init__(
        self,
        parent: QWidget,
        title: str,
        cue: Cue,
        snapshot: Snapshot,
        on_screen: Mapping[str, ViewOffer],
    ) -> None:
        """It starts with the first of `on_screen`, or else with the cue's own views."""
        super().__init__(parent)
        self.setWindowTitle(title)
        self.cue, self._snapshot = cue, snapshot
        self._offers = offers(snapshot.frames, on_screen)
        self._is_chart: dict[str, bool] = {}
        self._message = label(role="danger", wrap=True)
        self._words = WordingFields(cue, snapshot.frames)
        self._words.failed.connect(self._message.setText)
        self._diagram = LookFields(DiagramLook)
        self._diagram.show(cue)
        self._plots = [self._plot_fields(0, "First"), self._plot_fields(1, "Second")]
        self._plots[0].show(cue.view_look)
        self._plots[1].show(cue.plot_look)
        self._tabs = QTabWidget()
        self._tabs.tabBar().setAccessibleName("Parts of the cue")
        self._tabs.addTab(self._words, "Words")
        for name, form in (
            ("Run", self._run_form()),
            ("Diagram", self._diagram.form),
            ("First plot", self._plots[0].form),
            ("Second plot", self._plots[1].form),
        ):
            self._tabs.addTab(holder(form), name)
        self._views = self._view_choosers(next(iter(on_screen), None))
        box = QDialogButtonBox(_Button.Ok | _Button.Cancel)
        for choice in box.buttons():
            choice.setIcon(QIcon())
        box.button(_Button.Ok).setProperty("role", "primary")
        box.accepted.connect(self._finish)
        box.rejected.connect(self.reject)
        top = row(label("Show"), (self._views[0], 1), label("beside"), (self._views[1], 1))
        layout = column(top, (self._tabs, 1), self._message, box, parent=self)
        layout.setContentsMargins(16, 14, 16, 12)
        self.resize(820, 520)
        self._view_chosen(0)

    def _view_choosers(self, first: str | None) -> list[Chooser]:
        labels = {key: offer.label for key, offer in self._offers.items()}
        choosers = [
            Chooser("View", "What the slide shows", lambda _: self._view_chosen(0)),
            Chooser("Beside it", "A second view, on the right", lambda _: self._view_chosen(1)),
        ]
        choosers[0].offer(labels)
        choosers[1].offer({"": "Nothing", **labels})
        for chooser, key in zip(choosers, [first] if first else self._own_keys(), strict=False):
            chooser.show_key(key if key in labels else "text")
        return choosers

    def _own_keys(self) -> list[str]:
        names = [view.rpartition("/")[2] for view in self.cue.views]
        try:
            scenes = cue_scenes(self.cue, self._snapshot.scenario)
        except InputError as error:
            self._message.setText(explained(error))
            return [f"{self._snapshot.scenario.problem}/{name}" for name in names]
        return [f"{s.problem}/{n}" if s else n for s, n in zip(scenes, names, strict=True)]

    def _run_form(self) -> QFormLayout:
        cue, frames, last = self.cue, self._snapshot.frames, self._snapshot.main.setup.rounds
        self._round = NumberBox("Round", "The round that it shows", (1, last), value=cue.round)
        tip = "Going forward, the run plays from this round to the cue's own"
        self._from = NumberBox("Play from", tip, (0, last), value=cue.play_from or 0)
        self._from.setSpecialValueText("Do not play")
        self._study = Chooser(
            "Study", "Where its figures come from", self._words.figures.set_problem
        )
        self._study.offer({name: frame.problem.name for name, frame in frames.items()})
        self._study.show_key(
            str(cue.problem) if cue.problem in frames else self._snapshot.scenario.problem
        )
        self._run = form = QFormLayout()
        form.addRow("Round", self._round)
        form.addRow("Play from", self._from)
        form.addRow("Figures from", self._study)
        self._lanes: dict[str, tuple[QWidget, dict[str, QCheckBox]]] = {}
        for name, frame in frames.items():
            ticks = {n: QCheckBox(frame.problem.algorithms[n].name) for n in list(frame.lanes)[1:]}
            for lane, tick in ticks.items():
                explain(tick, f"Lane {lane}", "Draw it beside the live lane")
                tick.setChecked(cue.lanes is None or lane in cue.lanes)
            self._lanes[name] = holder(column(*ticks.values(), STRETCH)), ticks
            form.addRow("Lanes", self._lanes[name][0])
        return form

    def _plot_fields(self, place: int, prefix: str) -> LookFields[PlotLook]:
        curves, events = partial(self._names, place, False), partial(self._names, place, True)
        names = {"hidden": curves, "bold": curves, "hidden_events": events}
        return LookFields(PlotLook, prefix, names)

    def _names(self, place: int, of_events: bool) -> list[str]:
        offer = self._offers[self._views[place].key()]
        assert offer.problem is not None
        frame = self._snapshot.frames[offer.problem]
        if of_events:
            return list(dict.fromkeys(map(frame.label, frame.scenario.events)))
        chart = scenes_of(offer.problem)[offer.view].build(LIGHT)
        assert isinstance(chart, Chart)
        chart.show_frame(frame)
        chart.deleteLater()
        return [key.label for key in chart.keys() if key.can_hide]  # noqa: SIM118

    def _chosen(self) -> list[ViewOffer]:
        return [self._offers[chooser.key()] for chooser in self._views if chooser.key()]

    def _plotted(self) -> list[str | None]:
        """For each of the two places, the study that it shows a chart of."""
        keys = [chooser.key() for chooser in self._views]
        for key in keys:
            offer = self._offers.get(key)
            if key not in self._is_chart and offer and offer.problem:
                view = scenes_of(offer.problem)[offer.view].build(LIGHT)
                self._is_chart[key] = isinstance(view, Chart)
                view.deleteLater()
        return [self._offers[key].problem if self._is_chart.get(key) else None for key in keys]

    def _view_chosen(self, place: int) -> None:
        offer, chosen = self._offers.get(self._views[place].key()), self._chosen()
        panel = offer.panel if offer and not offer.is_still else None
        if isinstance(panel, Diagram):
            self._diagram.show(panel.look())
        elif isinstance(panel, Chart):
            self._plots[place].show(panel.look())
            if hasattr(panel, "select") and not any(one.view == "network" for one in chosen):
                self._mark_as_on_screen()
        elif self.isVisible():
            self._plots[place].show(PlotLook())
        problems = [one.problem for one in chosen if one.problem]
        self._study.setEnabled(not problems)
        self._study.show_key(problems[0] if problems else self._study.key())
        self._words.figures.set_problem(self._study.key())
        plain = {one.view for one in chosen if one.view in PLAIN_VIEWS}
        self._words.show_views(plain, any(one.is_still for one in chosen))
        plotted = self._plotted()
        for name, (ticks_row, ticks) in self._lanes.items():
            self._run.setRowVisible(ticks_row, name in plotted and bool(ticks))
        has_diagram = any(one.view in _MARKED_VIEWS for one in chosen)
        for number, applies in enumerate((has_diagram, *plotted), 2):
            self._tabs.setTabVisible(number, bool(applies))
        self._tabs.tabBar().updateGeometry()

    def _mark_as_on_screen(self) -> None:
        """For a plot that shows the diagram's selection."""
        for offer in self._offers.values():
            if isinstance(offer.panel, Diagram) and not offer.is_still:
                self._diagram.show(offer.panel.look())

    def _read(self) -> Cue:
        chosen, plotted, problem = self._chosen(), self._plotted(), self._study.key()
        keys: dict[str, Any] = self._words.keys()
        if [one.view for one in chosen] in ([name] * 2 for name in PLAIN_VIEWS):
            raise InputError("a slide has room for one of these. Choose another view beside it.")
        for one in chosen:
            if one.is_still and one.panel is not None:
                keys["image"] = still_of(one.panel)
        if any(one.problem for one in chosen):
            look = self._diagram.read()
            keys |= {each.name: getattr(look, each.name) for each in fields(DiagramLook)}
        names = [
            o.view if o.problem in (None, problem) else f"{o.problem}/{o.view}" for o in chosen
        ]
        ticks = [self._lanes[name][1] for name in dict.fromkeys(plotted) if name]
        lanes = tuple(lane for each in ticks for lane, tick in each.items() if tick.isChecked())
        return Cue(
            round=self._round.whole(),
            play_from=self._from.whole() or None,
            view=names[0],
            plot=names[1] if len(names) > 1 else None,
            problem=problem,
            lanes=lanes if ticks else None,
            view_look=self._plots[0].read() if plotted[0] else PlotLook(),
            plot_look=self._plots[1].read() if plotted[1] else PlotLook(),
            **keys,
        )

    def _finish(self) -> None:
        commit_typing(self)
        try:
            cue = self._read()
            check_cue(cue, self._snapshot.scenario, self._snapshot.frames)
        except InputError as error:
            self._message.setText(explained(error))
        else:
            self.cue = cue
            self.accept()
