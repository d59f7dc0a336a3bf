"""Short scripts that take the soak's random user to places that chance would not find."""

from dataclasses import dataclass

from benchmarks.soak_files import (
    BROKEN_TALK,
    CLASS_FOLDER,
    MARKED_DRILL,
    OUTPUTS,
    PROFILED_NETWORK,
    UNTIDY_TALK,
)


@dataclass(frozen=True)
class Step:
    control: str
    """How its name starts, as the soak lists it. It may be a menu item."""
    value: str | float | None = None
    """What to type, choose or open, the number of a row or a tab, or whether to tick."""


@dataclass(frozen=True)
class Approach:
    study: str
    """A built-in name, or one of the soak's files."""
    tab: str
    steps: tuple[Step, ...]


def _find(text: str) -> Step:
    return Step("DiagramPane: QLineEdit Find", text)


def _written(*orders: str) -> tuple[Step, ...]:
    return tuple(Step("SheetPanel: QLineEdit Type a step", order) for order in orders)


def _ordered(name: str, *orders: str) -> tuple[Step, ...]:
    confirm = Step("OrderPanel: QPushButton Confirm")
    choices = (Step(f"OrderPanel: QPushButton {order}") for order in orders)
    return (_find(name), *(step for choice in choices for step in (choice, confirm)))


def _cue_of(view: str, beside: str) -> tuple[Step, ...]:
    return (
        Step("menu > Add a cue here"),
        Step("CueForm: Chooser View", view),
        Step("CueForm: Chooser Beside it", beside),
    )


_SWITCHING_TAB, _WHAT_IF_TAB, _EDIT_TAB = (
    Step("Card: QTabBar Network panels", place) for place in (1, 2, 3)
)
_NETWORK_PAGE, _PLAN_PAGE = (Step("Workspace: QTabBar Tabs", place) for place in (1, 6))
_LOADED = (
    _SWITCHING_TAB,
    _find("bus 20"),
    Step("BusControls: NumberBox Power"),
    Step("BusControls: QPushButton Add load"),
    Step("BusControls: QPushButton Add generation"),
)
_RUN_ON = Step("Briefing: QPushButton Run on")
_CREW_AT_WORK = (
    *_ordered("T-BE", "Close"),
    *_ordered("S-B5", "Open"),
    _RUN_ON,
    *_ordered("S-B3", "Open", "Tag"),
    *_ordered("S-B5", "Tag"),
    *_ordered("T-BC", "Tag"),
    *_ordered("S-B3", "Earth"),
    _RUN_ON,
    *_ordered("S-B3", "Permit", "Repair"),
)
_COMPARED = (
    Step("Card: Chooser Study to compare", "reconfiguration"),
    Step("PlanForm: QLineEdit Switch costs", "1, 100"),
    Step("PlanForm: NumberBox Seeds", 2),
    Step("PlanForm: NumberBox Rounds", 30),
    Step("Card: QPushButton Compare"),
    Step("TradeOffSheet: FigureTable"),
    Step("SwitchSheet: FigureTable Ranked switches"),
)
_PLANNED = (
    Step("Questions: QTabBar", 0),
    Step("Card: QPushButton Run"),
    Step("Card: ListingTable Results"),
)
_HOSTED = (
    Step("Questions: QTabBar", 2),
    Step("Questions: Chooser What is added", "generation"),
    Step("Questions: QLineEdit Buses", "18"),
    Step("Questions: QCheckBox Try other states", True),
    Step("Card: QPushButton Run"),
    Step("Card: Chooser State drawn"),
)
_REORDERED = (
    *_written("close T-BE", "open S-B5", "open S-B3"),
    Step("SheetPanel: QListWidget Steps", 2),
    Step("SheetPanel: QPushButton Move up"),
    Step("SheetPanel: QPushButton Move down"),
    Step("SheetPanel: QPushButton Delete"),
    Step("SheetPanel: QPushButton Print"),
)
_DEVICES_CHANGED = (
    Step("Card: QTabBar Desk panels", 2),
    _find("S-B5"),
    Step("DevicePanel: QPushButton Change"),
    Step("DevicePanel: Chooser Control", "remote"),
    Step("DevicePanel: QPushButton OK"),
    Step("DevicePanel: QPushButton Reset"),
    _find("S-B5"),
    Step("DevicePanel: QPushButton Add"),
)
_DATED = (
    _WHAT_IF_TAB,
    Step("WhatIf: QPushButton Use the network's own profiles"),
    Step("PeriodChoice: QLineEdit Start", "2024-06-01 12:00"),
    Step("PeriodChoice: Chooser Length", "1"),
    Step("GenerationChoice: QPushButton Add", OUTPUTS),
    Step("GenerationChoice: QPushButton Remove"),
)
_HANDED_IN = (
    Step("Briefing: QPushButton Finish"),
    Step("Card: QPushButton Save attempt"),
)
_EDITED = (
    _EDIT_TAB,
    Step("EditPanel: Chooser Kind of edit", "add-line"),
    Step("EditPanel: QLineEdit Line", "new"),
    Step("EditPanel: QLineEdit From bus", "20"),
    Step("EditPanel: QLineEdit To bus", "50"),
    Step("EditPanel: NumberBox Resistance", 0.3),
    Step("EditPanel: NumberBox Reactance", 0.2),
    Step("EditPanel: QPushButton Add the line"),
)
_EDIT_UNDONE = (
    *_EDITED,
    Step("EditPanel: QPushButton Show the run before the edits"),
    _PLAN_PAGE,
    Step("Card: Chooser Edits"),
    _NETWORK_PAGE,
    Step("EditPanel: QPushButton Remove"),
)
_REHEARSED = (Step("menu > Speaker's notes"), Step("SpeakerWindow: QPushButton Reset the timer"))
_WARNED_OF_A_FLAW = (
    Step("menu > Presenter mode"),
    Step("Banner: QPushButton Show the cue"),
    Step("menu > Presenter mode"),
    Step("Banner: QPushButton Present"),
)
_REPLAYED = (
    Step("Card: QPushButton Mark a class"),
    Step("Card: Chooser Drill", MARKED_DRILL),
    Step("Card: QPushButton Folder", CLASS_FOLDER),
    Step("Card: QTableWidget Marks", 0),
    Step("Card: QPushButton Replay"),
)

APPROACHES = {
    "a line": Approach("overview", "network", (_SWITCHING_TAB, _find("line 11"))),
    "a bus": Approach("overview", "network", _LOADED),
    "a cue's diagram": Approach(
        "talk", "network", _cue_of("reconfiguration/network", "reconfiguration/loss")
    ),
    "a cue's plots": Approach(
        "overview", "network", _cue_of("reconfiguration/regret", "demand-response/regret")
    ),
    "a sheet": Approach("town-desk", "drills", _REORDERED),
    "a crew at work": Approach("drill-11-permit-to-work", "drills", _CREW_AT_WORK),
    "a debrief": Approach("drill-2-back-feed", "drills", (Step("Briefing: QPushButton Finish"),)),
    "an attempt handed in": Approach("drill-2-back-feed", "drills", _HANDED_IN),
    "a device": Approach("town-desk", "drills", _DEVICES_CHANGED),
    "a class": Approach("overview", "drills", _REPLAYED),
    "a comparison": Approach("overview", "compare", _COMPARED),
    "a plan": Approach("33b1f", "plan", _PLANNED),
    "a bus's capacity": Approach("33b1f", "plan", _HOSTED),
    "an edit": Approach("overview", "network", _EDITED),
    "an edit undone": Approach("overview", "network", _EDIT_UNDONE),
    "a period": Approach(PROFILED_NETWORK, "network", _DATED),
    "the speaker": Approach("talk", "talk", _REHEARSED),
    "a fleet's line": Approach("heat-wave", "demand-response", (_find("line 11"),)),
    "a crew on its way": Approach("drill-11-permit-to-work", "drills", _ordered("S-B3", "Open")),
    "the stage": Approach("overview", "network", (Step("menu > Presenter mode"),)),
    "a broken talk": Approach(BROKEN_TALK, "talk", _WARNED_OF_A_FLAW),
    "an untidy talk": Approach(UNTIDY_TALK, "talk", _WARNED_OF_A_FLAW),
    "the settings": Approach("town-desk", "drills", (Step("menu > Study settings"),)),
}
