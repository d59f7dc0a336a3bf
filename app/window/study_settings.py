"""The settings that a run is computed from, as a form."""

from dataclasses import replace
from typing import cast, get_args

from PySide6.QtWidgets import QFormLayout

from tieline.app.panels.engine_link import EngineLink
from tieline.app.widgets.controls import Chooser, label, text_field
from tieline.app.widgets.dialogs import confirmed
from tieline.app.widgets.number_box import NumberBox
from tieline.engine.core.limits import MAX_ROUNDS
from tieline.engine.core.problem import Progress
from tieline.engine.core.settings import SolverName
from tieline.engine.problems.registry import RECONFIGURATION
from tieline.engine.simulation.network_frame import network_parts
from tieline.engine.simulation.study import Study


def edit_settings(engine: EngineLink) -> None:
    scenario, main = engine.snapshot.scenario, engine.snapshot.main
    network = engine.snapshot.frames[RECONFIGURATION]
    title = text_field("Title", "Shown above the tabs and in reports")
    title.setText(scenario.title)
    rounds = NumberBox("Rounds", "The length of the run", (1, MAX_ROUNDS), step=100)
    seed = NumberBox("Seed", "The same seed gives the same run", (0, max(2**31, scenario.seed)))
    minutes = NumberBox(
        "Network round",
        "How long a round of the network lasts",
        (0.01, 10_080),
        decimals=2,
        unit="min",
    )
    hour = NumberBox(
        "Starting hour",
        "The time of day in round 1, for charging and solar",
        (0, 24),
        decimals=2,
        unit="h",
    )
    solver = Chooser("Power flow", "pandapower is far slower, and gives the same figures")
    solver.offer({name: name for name in get_args(SolverName)})
    solver.choose(network.scenario.solver)
    form = QFormLayout()
    for field, value in (
        (rounds, main.setup.rounds),
        (seed, scenario.seed),
        (minutes, network.setup.round_s / 60),
        (hour, network_parts(network)[0].start_hour),
    ):
        field.setValue(value)
    before = (rounds.value(), seed.value(), minutes.value(), hour.value())
    for row_field in (title, rounds, seed, minutes, hour, solver):
        form.addRow(row_field.accessibleName(), row_field)
    form.addRow(label("The run is computed again, with your actions kept.", "small"))
    if not confirmed(engine.window, "Study settings", form, "Apply"):
        return

    # What the user left alone stays unset, so that a profile may still choose it.
    grid = replace(network.scenario, solver=cast(SolverName, solver.key()))
    if minutes.value() != before[2]:
        grid = replace(grid, round_minutes=minutes.value())
    if hour.value() != before[3]:
        grid = replace(grid, start_hour=hour.value())
    revised = replace(scenario.with_part(grid), title=title.text())
    if rounds.value() != before[0]:
        revised = replace(revised, rounds=rounds.whole())
    if seed.value() != before[1]:
        for part in revised.parts.values():
            revised = revised.with_part(replace(part, seed=seed.whole()))

    def change(study: Study, progress: Progress) -> None:
        study.change(revised, study.clock, progress)

    with engine.reporting():
        engine.wait("Setting up the study", change)
