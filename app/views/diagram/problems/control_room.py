"""How the control room is drawn: as the desk knows it or, for the debrief, as it truly is."""

from typing import cast

import numpy as np

from tieline.app.theme import Theme
from tieline.app.views.diagram.colours import blend, colours_of
from tieline.app.views.diagram.picture import (
    DeviceSign,
    HoverFact,
    LegendKey,
    Lines,
    Marks,
    Picture,
    Scale,
    Shape,
    Stroke,
    Style,
    Symbol,
    lines_by_class,
)
from tieline.engine.core.arrays import Mask
from tieline.engine.problems.control_room.plant.zones import Numbers
from tieline.engine.problems.control_room.rounds import RoomConditions, RoomRound, RoomSetup


class DeskSubject:
    def __init__(self, setup: RoomSetup, conditions: RoomConditions, played: RoomRound) -> None:
        self.network, self._zones, self._desk = setup.network, setup.zones, played.desk
        self._measured_a = played.measured_a
        desk = played.desk
        self._opened, self._live, self._faulted = desk.opened, desk.live, desk.found
        self._loading = played.estimate

    def picture(self, style: Style, theme: Theme) -> Picture:
        colours, desk, loading = colours_of(theme), self._desk, self._loading
        live, live_buses = self._lines_in(self._live), self._zones.buses_in(self._live)
        dead = Stroke(colours.dead, 0.8)
        earthed = Stroke(blend(theme.good, theme.panel, 0.35), pattern="glow")
        permit = Stroke(blend(theme.warning, theme.panel, 0.45), pattern="glow")
        scale = None
        if style.colouring == "loading":
            scale = Scale("Loading", "%", 0.0, 100.0, colours.loading)
            inks, ink_of = scale.colours, scale.step_of(100 * loading.share)
        elif style.colouring == "voltage":
            scale = Scale("Voltage", "%", 90.0, 110.0, colours.voltage)
            at_far_end = loading.voltage_pu[self.network.branches.to_bus]
            at_near_end = loading.voltage_pu[self.network.branches.from_bus]
            inks, ink_of = scale.colours, scale.step_of(100 * np.fmin(at_far_end, at_near_end))
        else:
            inks = colours.groups
            ink_of = self._zones.feeder_numbers(self._opened)[self._zones.of_line] % len(inks)
        strokes = [Stroke(ink, 1.15) for ink in inks]
        stubs = []
        for device, (near, far) in zip(self._zones.devices, self._zones.sides, strict=True):
            # A source's own zone has no line, and no colour of its own.
            lines = self._zones.lines[near] if scale is None else [device.branch]
            like = lines[0] if lines else device.branch
            stroke = strokes[ink_of[like]] if lines or far in self._live else Stroke(theme.text)
            stubs.append(stroke if near in self._live else dead)
        off, call = Symbol("cross", colours.dead), Symbol("call", theme.danger)
        fault, site = Symbol("fault", theme.danger), Symbol("site", theme.text)
        buses = np.arange(len(self.network.buses))
        tag, passed, crew = _badges(theme)
        signs = [self._sign(number, stub, theme) for number, stub in enumerate(stubs)]
        badges = {badge for sign in signs for badge in sign.badges}
        inks_used = {sign.symbol.colour for sign in signs}
        # The last line of a zone, since its first has a device on it.
        at_work = [self._zones.lines[job.target][-1] for job in desk.jobs if not job.is_switching]
        kinds = dict.fromkeys(device.kind for device in self._zones.devices)
        return Picture(
            lines=[
                Lines(earthed, self._lines_in(desk.earthed)),
                Lines(permit, self._lines_in(desk.permitted)),
                Lines(dead, ~live),
                *lines_by_class(strokes, ink_of, live),
            ],
            fills=(theme.panel,),
            fill_of=np.zeros(len(buses), np.intp),
            marks=[
                Marks(Symbol("low", theme.warning), "bus", loading.outside_pu > 0),
                Marks(off, "bus", ~live_buses),
                Marks(site, "bus", np.isin(buses, list(self.network.critical_sites))),
                Marks(call, "bus", np.isin(buses, list(desk.calls))),
                Marks(Symbol("overload", theme.danger), "line", loading.share > 1),
                Marks(crew, "line", np.isin(np.arange(len(live)), at_work)),
                Marks(fault, "line", np.isin(np.arange(len(live)), list(self._faulted))),
            ],
            devices=signs,
            keys=(
                *(LegendKey(k.capitalize(), Symbol(cast(Shape, k), theme.text)) for k in kinds),
                LegendKey("Open", Symbol("switch-open", theme.text), bool(self._opened)),
                LegendKey(
                    "Tripped", Symbol("breaker-open", theme.danger), theme.danger in inks_used
                ),
                LegendKey("Grey: manual", Symbol("switch", theme.muted), theme.muted in inks_used),
                LegendKey("Fault current", passed, passed in badges),
                LegendKey("Tag", tag, tag in badges),
                LegendKey("Crew", crew, bool(desk.jobs)),
                LegendKey("Off", off),
                LegendKey("Call", call),
                LegendKey("Fault", fault),
                LegendKey("Earthed", earthed),
                LegendKey("Permit", permit),
                LegendKey("Critical", site),
            ),
            scale=scale,
        )

    def columns(self) -> list[HoverFact]:
        zones, network, loading = self._zones, self.network, self._loading
        devices, measured_a = [""] * len(network.branches), np.full(len(network.branches), np.nan)
        for number, device in enumerate(zones.devices):
            state = f"{device.name}, {'open' if number in self._opened else 'closed'}"
            devices[device.branch] = "; ".join(filter(None, (devices[device.branch], state)))
            measured_a[device.branch] = np.fmax(measured_a[device.branch], self._measured_a[number])
        names = np.array(
            [zones.name(zone).removeprefix("the zone ") for zone in range(zones.count)]
        )
        is_off = self._desk.off | ~zones.buses_in(self._live)
        return [
            HoverFact("line", "Device", np.array(devices)),
            HoverFact("line", "Zone", names[zones.of_line]),
            HoverFact("line", "State", np.where(self._lines_in(self._live), "live", "dead")),
            HoverFact("line", "Measured", measured_a, "A", 0),
            HoverFact("line", "Calculated", loading.current_a, "A", 0),
            HoverFact("line", "Rating", network.branches.rating_a, "A", 0),
            HoverFact("bus", "State", np.where(is_off, "off", "live")),
            HoverFact("bus", "Customers", zones.bus_customers, decimals=0),
            HoverFact("bus", "Voltage", loading.voltage_pu * network.buses.base_kv, "kV", 2),
        ]

    def _lines_in(self, zones: Numbers) -> Mask:
        return np.isin(self._zones.of_line, list(zones))

    def _sign(self, number: int, stub: Stroke, theme: Theme) -> DeviceSign:
        desk, device = self._desk, self._zones.devices[number]
        is_open = number in self._opened
        is_tripped = number in desk.tripped or (is_open and number not in desk.opened)
        ink = theme.danger if is_tripped else theme.text if device.is_remote else theme.muted
        has_crew = any(job.is_switching and job.target == number for job in desk.jobs)
        present = (number in desk.tagged, number in desk.passed, has_crew)
        badges = tuple(badge for badge, has in zip(_badges(theme), present, strict=True) if has)
        return DeviceSign(
            Symbol(cast(Shape, device.kind + "-open" * is_open), ink),
            stub,
            badges,
            turns=device.kind in ("switch", "fuse"),
            is_notable=is_open or bool(badges),
        )


class TruthSubject(DeskSubject):
    """Every fault and blown fuse, whether or not the desk has heard of it."""

    def __init__(self, setup: RoomSetup, conditions: RoomConditions, played: RoomRound) -> None:
        super().__init__(setup, conditions, played)
        truth = played.truth
        self._opened, self._live, self._faulted = truth.opened, truth.live, truth.faulted
        self._loading = truth.loading


def _badges(theme: Theme) -> tuple[Symbol, Symbol, Symbol]:
    return Symbol("tag", theme.warning), Symbol("bolt", theme.danger), Symbol("crew", theme.accent)
