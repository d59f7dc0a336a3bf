"""The Export menu: pictures, video, and the data behind them.

Each item imports its own form and writer, which the first frame should not wait for.
"""

from collections.abc import Iterator, Mapping
from contextlib import closing
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Protocol, runtime_checkable

from PySide6.QtCore import QSize
from PySide6.QtGui import QImage
from PySide6.QtWidgets import QApplication, QWidget

from tieline.app.panels.engine_link import EngineLink
from tieline.app.theme import Theme
from tieline.app.views.chart.canvas import Canvas
from tieline.app.views.diagram.widget import Diagram
from tieline.app.widgets.dialogs import FileKinds, ask_save_path, may_replace
from tieline.app.widgets.tasks import Waiting, wait_for
from tieline.app.window.menus import SEPARATOR, Command, MenuItems, only_while
from tieline.app.window.workspace import Workspace
from tieline.engine.files.documents import write_atomically
from tieline.engine.files.overwrites import objection
from tieline.engine.grid.network import Network
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.captions import with_figures
from tieline.engine.simulation.frame import Frame
from tieline.engine.simulation.network_frame import NetworkFrame
from tieline.engine.simulation.rehearsal import Rehearsal

if TYPE_CHECKING:
    from tieline.app.panels.export_forms.export_form import ExportRequest

WHOLE_WINDOW = "Whole window"
_PICTURES = {"PNG picture": [".png"], "SVG drawing": [".svg"], "PDF drawing": [".pdf"]}
_VIDEOS = {"MP4 video": [".mp4"], "Animated GIF": [".gif"]}
_TABLES = {"CSV table": [".csv"], "Excel workbook": [".xlsx"]}
_NETWORK_TABLES = {"Excel workbook": [".xlsx"], "CSV files, one for each table": [".csv"]}
_PANEL_LAID_OUT_AT = QSize(960, 540)


@runtime_checkable
class _Tabled(Protocol):
    def table(self) -> tuple[list[str], list[list[object]]]: ...


class Exports:
    def __init__(self, workspace: Workspace, engine: EngineLink) -> None:
        self._workspace, self._engine = workspace, engine

    def menu(self) -> MenuItems:
        def unless_closed(*commands: Command) -> MenuItems:
            """They would show a trainee more than the screen does."""
            return only_while(lambda: not self._workspace.is_closed_book, commands)

        return (
            Command("&Picture…", self.picture, "Ctrl+E"),
            Command("&Copy a picture…", self.copy, "Ctrl+Shift+C"),
            Command("&Figure for a paper…", self.paper_figure),
            *unless_closed(
                Command("&Strip of rounds…", lambda: self.strip(self._workspace.theme)),
                Command("&Video…", self.video),
                Command(
                    "The whole tal&k, as a PDF…",
                    self.talk,
                    enabled=lambda: bool(self._engine.snapshot.scenario.cues),
                ),
            ),
            SEPARATOR,
            Command("&Data behind a panel…", self.data),
            *unless_closed(
                Command("&Results of this study…", self.results),
                Command("This round's &network, for pandapower…", self.network_state),
                Command("The network, as &tables…", self.network_tables),
            ),
        )

    def picture(self) -> None:
        from tieline.app.export.pictures import save_picture
        from tieline.app.export.sizing import sized

        request = self._ask("Export a picture", self._panels(), QSize(1920, 1080))
        if request and (path := self._ask_path(request.name, _PICTURES)):
            with self._engine.reporting():
                with sized(request.widget, request.pixels, self._zoom(request)) as ratio:
                    save_picture(request.widget, path, ratio)
                self._saved(path)

    def copy(self) -> None:
        if request := self._ask("Copy a picture", self._panels(), QSize(1920, 1080), "Copy"):
            with self._engine.reporting():
                QApplication.clipboard().setImage(self._image(request))
                self._engine.told.emit(f"Copied to the clipboard: {request.name.lower()}.")

    def video(self) -> None:
        from tieline.app.export.clips import Clip
        from tieline.app.export.video import check_video, save_video

        request = self._ask("Export a video", self._panels(), QSize(1280, 720), span=100)
        if request and (path := self._ask_path(request.name, _VIDEOS)):
            with self._engine.reporting(), Waiting(self._workspace, "Recording") as waiting:
                check_video(path, request.pixels.width(), request.pixels.height(), request.fps)
                clip = Clip(
                    request.widget,
                    request.pixels,
                    self._zoom(request),
                    self._workspace.theme,
                    lambda rounds: self._visit(rounds, waiting),
                    partial(self._filled, request.caption) if request.caption else None,
                )
                with closing(clip.images(request.rounds)) as images:
                    save_video(images, path, request.fps, waiting.breathe, len(request.rounds))
                self._saved(path)

    def paper_figure(self) -> None:
        from tieline.app.export.for_papers import save_for_paper
        from tieline.app.panels.export_forms.paper_form import ask_paper_style

        self._engine.runner.pause()
        self._engine.catch_up()
        views = {n: p for n, p in self._panels().items() if isinstance(p, Canvas | Diagram)}
        if not views:
            self._engine.told.emit("This tab has no plot or diagram to make a figure of.")
        elif (asked := ask_paper_style(self._workspace, views)) and (
            path := self._ask_path(asked[0], dict(reversed(_PICTURES.items())))
        ):
            view = views[asked[0]]
            theme = view.canvas.theme if isinstance(view, Diagram) else view.theme
            with self._engine.reporting():
                save_for_paper(view, theme, asked[1], path)
                self._saved(path)

    def talk(self) -> None:
        from tieline.app.panels.talk.booklet import save_talk
        from tieline.app.panels.talk.checks import check_cues

        engine, scenario = self._engine, self._engine.snapshot.scenario
        rehearsal = Rehearsal(scenario)
        with engine.reporting():
            check_cues(scenario, engine.snapshot.frames)
            if path := self._ask_path(scenario.title or "talk", {"PDF document": [".pdf"]}):
                with Waiting(self._workspace, "Drawing the slides") as waiting:

                    def frames_at(number: int) -> Mapping[str, Frame]:
                        return waiting.result(rehearsal.ask(engine.runner, number, waiting.check))

                    save_talk(path, scenario, frames_at, self._workspace.theme, waiting.breathe)
                self._saved(path)

    def strip(self, theme: Theme) -> None:
        from tieline.app.export.pictures import save_picture
        from tieline.app.export.strip import MAX_PANELS, Strip
        from tieline.app.panels.scenes import scenes_of

        page = self._workspace.page()
        request = self._ask("Export a strip of rounds", {}, QSize(1920, 420), span=4)
        if not (request and (path := self._ask_path("rounds", _PICTURES))):
            return

        def make_view(theme: Theme) -> QWidget:
            if page.pane is None:
                return next(iter(scenes_of(page.problem).values())).build(theme)
            diagram = page.pane.diagram.another(theme)
            diagram.set_colouring(page.pane.colouring_shown())
            return diagram

        with self._engine.reporting(), Waiting(self._workspace, "Drawing the rounds") as waiting:
            frames = list(self._visit(request.rounds[: MAX_PANELS + 1], waiting))
            strip = Strip.of_rounds(frames, make_view, theme)
            strip.resize(request.pixels)
            save_picture(strip, path)
            self._saved(path)

    def data(self) -> None:
        from tieline.engine.files.spreadsheets import save_table

        panels = self._workspace.page().panels().items()
        tabled: dict[str, QWidget] = {n: p for n, p in panels if isinstance(p, _Tabled)}
        if not tabled:
            self._engine.told.emit("This tab has no plot or table to export the data of.")
            return
        request = self._ask("Export the data behind a panel", tabled)
        if request and (path := self._ask_path(request.name, _TABLES)):
            assert isinstance(request.widget, _Tabled)
            sheets = {request.name: request.widget.table()}
            with self._engine.reporting():
                wait_for(self._workspace, "Exporting", lambda _: save_table(path, sheets))
                self._saved(path)

    def results(self) -> None:
        from tieline.engine.analysis.results import save_results

        problem = self._workspace.page().problem
        if path := self._ask_path(f"{problem} results", _TABLES):
            with self._engine.reporting():
                frame, figures = self._engine.results(problem)
                wait_for(
                    self._workspace, "Exporting", lambda p: save_results(path, frame, figures, p)
                )
                self._saved(path)

    def network_state(self) -> None:
        self._engine.runner.pause()
        self._engine.catch_up()
        frame = self._engine.snapshot.frames[RECONFIGURATION]
        if not self._is_balanced(frame.setup.network, "the export to pandapower"):
            return
        stem = f"{Path(frame.subject).stem} round {frame.round}"
        if path := self._ask_path(stem, {"pandapower network": [".json"]}):
            with self._engine.reporting():
                text = wait_for(self._workspace, "Exporting", lambda _: _state_json(frame))
                write_atomically(path, text)
                self._saved(path)

    def _is_balanced(self, network: Network, what: str) -> bool:
        """If not, the user is told so before being asked for a file's name."""
        with self._engine.reporting():
            network.check_balanced(what)
        return network.phases is None

    def network_tables(self) -> None:
        from tieline.engine.grid.formats.tables.writer import save_network_tables, table_paths

        network = self._engine.snapshot.frames[RECONFIGURATION].setup.network
        if not self._is_balanced(network, "saving as tables"):
            return
        if (path := self._ask_path(f"{Path(network.name).stem} tables", _NETWORK_TABLES)) is None:
            return
        # The file dialog asked only about the name as typed, and CSV files get names of their own.
        others = (each for each in table_paths(path) if each != path and each.exists())
        if all(may_replace(self._workspace, each, objection(each) or "exists") for each in others):
            with self._engine.reporting():
                saved = wait_for(
                    self._workspace, "Exporting", lambda _: save_network_tables(network, path)
                )
                names = ", ".join(each.name for each in saved)
                self._engine.told.emit(f"Saved {names} in {path.parent}.")

    def _panels(self) -> dict[str, QWidget]:
        """Not those that an enlarged one has set aside, which have no layout to be drawn in."""
        panels = self._workspace.page().panels().items()
        shown = {name: panel for name, panel in panels if panel.isVisibleTo(self._workspace)}
        return {**shown, WHOLE_WINDOW: self._workspace}

    def _zoom(self, request: "ExportRequest") -> float:
        """A large picture has larger type, not just more room."""
        natural = self._workspace.size() if request.name == WHOLE_WINDOW else _PANEL_LAID_OUT_AT
        pixels = request.pixels
        return max(1.0, min(pixels.width() / natural.width(), pixels.height() / natural.height()))

    def _image(self, request: "ExportRequest") -> QImage:
        from tieline.app.export.pictures import picture
        from tieline.app.export.sizing import sized

        with sized(request.widget, request.pixels, self._zoom(request)) as ratio:
            return picture(request.widget, ratio)

    def _filled(self, caption: str) -> str:
        return with_figures(caption, self._engine.snapshot.frames, self._workspace.page().problem)

    def _visit(self, rounds: range, waiting: Waiting) -> Iterator[Frame]:
        """Show each round in turn, then return to where the user was."""
        engine, problem = self._engine, self._workspace.page().problem
        before = engine.snapshot.clock
        try:
            for round_number in rounds:
                waiting.result(engine.runner.reach(round_number, waiting.check))
                engine.refresh()
                yield engine.snapshot.frames[problem]
        finally:
            engine.runner.seek(before)

    def _ask(
        self,
        title: str,
        panels: dict[str, QWidget],
        pixels: QSize | None = None,
        verb: str = "Export…",
        span: int = 0,
    ) -> "ExportRequest | None":
        """A form with the fields that apply: a panel, a size, and `span` rounds up to this one."""
        from tieline.app.panels.export_forms.export_form import ask_export

        self._workspace.banner.hide()
        self._engine.runner.pause()
        self._engine.catch_up()
        snapshot, problem = self._engine.snapshot, self._workspace.page().problem
        return ask_export(self._workspace, snapshot, problem, title, panels, pixels, verb, span)

    def _ask_path(self, stem: str, kinds: FileKinds) -> Path | None:
        chosen = ask_save_path(self._workspace, "Export", stem, kinds)
        return None if chosen is None else chosen[0]

    def _saved(self, path: Path) -> None:
        self._engine.told.emit(f"Saved {path}.")


def _state_json(frame: NetworkFrame) -> str:
    from tieline.engine.grid.formats.pandapower.export import state_as_json

    loads, closed = frame.revealed, frame.live.closed
    source = frame.scenario.settings.network or frame.subject
    return state_as_json(source, frame.setup.network, closed, loads.load_kva, loads.demand_kva)
