"""The fleet and its setpoint: all that every lane meets alike."""

from typing import TYPE_CHECKING

from tieline.engine.core.contract.events import Burst, Event, SetNoise
from tieline.engine.core.contract.settings import given
from tieline.engine.core.errors import Refused
from tieline.engine.core.noise import NoiseLevel
from tieline.engine.core.randomness import Perlin
from tieline.engine.files.tables.choices import choices_in
from tieline.engine.problems.demand_response.events import SetLockout, SetOutdoor, SetSwitchPrice
from tieline.engine.problems.demand_response.fleet import (
    DEADBAND_C,
    ROUND_S,
    Fleet,
    Warming,
    draw_fleet,
)
from tieline.engine.problems.demand_response.lane import FleetLane
from tieline.engine.problems.demand_response.rounds import Demand, FleetSetup
from tieline.engine.problems.demand_response.setpoint import FadingSine, Signal
from tieline.engine.problems.demand_response.settings import FleetSettings

if TYPE_CHECKING:
    from tieline.engine.files.tables.preview import Previewer

_NOISE_PERIOD_ROUNDS = 50.0


class FleetWorld:
    def __init__(self, settings: FleetSettings) -> None:
        self._seed = seed = settings.seed
        self.fleet = fleet = draw_fleet(seed, settings.loads, settings.outdoor_c)
        self._signal = _signal(settings, fleet)
        self._warming = Warming(seed, fleet.warming_c)
        self._outdoor_c, self._baseline_kw = fleet.outdoor_c, fleet.baseline_kw
        self._noise = NoiseLevel(given(settings.noise.amplitude, self._signal.noise_amplitude))
        period = given(settings.noise.period, _NOISE_PERIOD_ROUNDS)
        self._perlin = Perlin(seed, "fleet/signal", 1, period)
        self._lockout_s, self._switch_price_kw = settings.lockout_s, settings.switch_price_kw
        rounds, notes = given(settings.rounds, self._signal.rounds), self._signal.notes
        if settings.signal is not None and rounds > self._signal.rounds:
            notes += (f"The signal starts again after round {self._signal.rounds:,}.",)
        self.setup = FleetSetup(
            rounds=rounds,
            round_s=ROUND_S,
            size=len(fleet),
            notes=notes,
            power_kw=fleet.power_kw,
            setting_c=fleet.setting_c,
            deadband_c=DEADBAND_C,
        )

    def lane(self, algorithm: str) -> FleetLane:
        return FleetLane(algorithm, self.fleet, self._seed, self.setup.rounds)

    def apply(self, event: Event) -> None:
        match event:
            case SetNoise():
                self._noise.amplitude = event.amplitude
            case Burst(buses=None):
                self._noise.add(event)
            case Burst():
                raise Refused(
                    "A fleet has no buses: leave them out, and the burst acts on the setpoint."
                )
            case SetLockout():
                self._lockout_s = event.seconds
            case SetSwitchPrice():
                self._switch_price_kw = event.kw
            case SetOutdoor():
                self._outdoor_c = event.celsius
                self._warming = Warming(self._seed, self.fleet.warming_at_c(event.celsius))
                self._baseline_kw = float(self.fleet.holding_kw(event.celsius).sum())
                if isinstance(self._signal, FadingSine):
                    self._signal = FadingSine(self._baseline_kw)

    def reveal(self, round_number: int) -> Demand:
        setpoint_kw = self._signal.at_kw(round_number)
        if amplitude := float(self._noise.at(round_number)):
            noise = float(self._perlin.at(round_number)[0])
            setpoint_kw += self._baseline_kw * amplitude * noise
        return Demand(
            round=round_number,
            noise_amplitude=self._noise.amplitude,
            setpoint_kw=setpoint_kw,
            lockout_s=self._lockout_s,
            switch_price_kw=self._switch_price_kw,
            outdoor_c=self._outdoor_c,
            warming_c=self._warming.at(round_number),
        )


def _signal(settings: FleetSettings, fleet: Fleet) -> Signal:
    if settings.signal is None:
        return FadingSine(fleet.baseline_kw)
    # The table readers are no part of the first frame.
    from tieline.engine.problems.demand_response.signal_file import read_signal

    return read_signal(settings.signal, fleet, choices_in(settings, "signal"))


def previewer(settings: FleetSettings) -> "Previewer":
    from tieline.engine.problems.demand_response.signal_file import signal_previewer

    assert settings.signal is not None
    fleet = draw_fleet(settings.seed, settings.loads, settings.outdoor_c)
    return signal_previewer(settings.signal, fleet)
