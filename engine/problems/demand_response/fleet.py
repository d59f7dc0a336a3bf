"""The air conditioners: what each one is, and how one lane's copy of them warms and cools."""

from dataclasses import dataclass

import numpy as np

from tieline.engine.core.arrays import Floats, Mask, Shared, frozen
from tieline.engine.core.errors import Refused, counted
from tieline.engine.core.randomness import generator

ROUND_S = 4.0
OUTDOOR_C = 32.0
DEADBAND_C = 0.5
_COEFFICIENT_OF_PERFORMANCE = 2.5
_THERMAL_NOISE_C = 0.002
# Making a generator costs as much as a small fleet's round, so noise is drawn in blocks.
_DRAWS_PER_BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Fleet(Shared):
    """Temperatures are held as offsets from each load's setting. In a round,
    offset′ = retention · offset + warming − running · cooling + noise."""

    power_kw: Floats
    setting_c: Floats
    retention: Floats
    warming_c: Floats
    cooling_c: Floats
    first_offset_c: Floats
    first_running: Mask
    baseline_kw: float
    """The mean power that holds every load at its setting."""
    total_kw: float
    outdoor_c: float
    """That for which `warming_c` and `baseline_kw` hold."""

    def __len__(self) -> int:
        return len(self.power_kw)

    def offset_after_rest_c(
        self, offset_c: Floats, seconds: float, outdoor_c: float = OUTDOOR_C
    ) -> Floats:
        """Where each load would be after standing still for so long."""
        settled_c = outdoor_c - self.setting_c
        return settled_c + (offset_c - settled_c) * self.retention ** (seconds / ROUND_S)

    def warming_at_c(self, outdoor_c: float) -> Floats:
        return frozen((1 - self.retention) * (outdoor_c - self.setting_c))

    def holding_kw(self, outdoor_c: float) -> Floats:
        """Each load's part of the baseline. One that cannot keep up runs all the time."""
        return frozen(self.power_kw * np.minimum(self.warming_at_c(outdoor_c) / self.cooling_c, 1))


def draw_fleet(seed: int, loads: int, outdoor_c: float = OUTDOOR_C) -> Fleet:
    random = generator(seed, "fleet")
    resistance_c_per_kw, capacity_kwh_per_c = random.uniform(1.5, 2.5, (2, loads))
    cooling_kw = random.uniform(10.0, 18.0, loads)
    setting_c = random.uniform(20.0, 25.0, loads)
    retention = np.exp(-(ROUND_S / 3600) / (resistance_c_per_kw * capacity_kwh_per_c))
    power_kw = cooling_kw / _COEFFICIENT_OF_PERFORMANCE
    duty = np.minimum((outdoor_c - setting_c) / (resistance_c_per_kw * cooling_kw), 1)
    return Fleet(
        power_kw=frozen(power_kw),
        setting_c=frozen(setting_c),
        retention=frozen(retention),
        warming_c=frozen((1 - retention) * (outdoor_c - setting_c)),
        cooling_c=frozen((1 - retention) * resistance_c_per_kw * cooling_kw),
        first_offset_c=frozen(random.uniform(-DEADBAND_C, DEADBAND_C, loads)),
        first_running=frozen(random.random(loads) < duty),
        baseline_kw=float(duty @ power_kw),
        total_kw=float(power_kw.sum()),
        outdoor_c=outdoor_c,
    )


class Warming(Shared):
    """What the outdoors and chance add to each load's temperature in a round."""

    def __init__(self, seed: int, mean_c: Floats) -> None:
        self._seed, self._mean_c = seed, mean_c
        self._rounds_per_block = max(1, _DRAWS_PER_BLOCK // len(mean_c))
        self._block: tuple[int, Floats] = (-1, np.empty(0))

    def at(self, round_number: int) -> Floats:
        wanted, row = divmod(round_number, self._rounds_per_block)
        held, warming_c = self._block
        if held != wanted:
            shape = (self._rounds_per_block, len(self._mean_c))
            noise = generator(self._seed, "fleet/thermal", wanted).standard_normal(shape)
            warming_c = frozen(self._mean_c + _THERMAL_NOISE_C * noise)
            self._block = (wanted, warming_c)
        this_round_c: Floats = warming_c[row]
        return this_round_c


@dataclass(frozen=True, slots=True, eq=False)
class Telemetry:
    """What the loads report at the start of a round. It holds nothing of the setpoint."""

    offset_c: Floats
    running: Mask
    """In the round before."""
    forced: Mask
    """Under backup control, whether on or off."""
    locked_out: Mask
    flexible: Mask
    held_on: Mask
    """Forced on, and free to run."""
    lockout_s: float
    holdable: Mask | None = None
    """Those of `held_on` that a controller may yet keep off, for the network's sake."""

    def permitted(self, wanted: Mask) -> Mask:
        """These loads, but with backup control and the lockout having their way."""
        return (wanted & self.flexible) | self.held_on

    def check(self, running: Mask) -> None:
        permitted = self.permitted(running)
        if self.holdable is not None:
            permitted &= running | ~self.holdable
        if running.tobytes() != permitted.tobytes():
            overridden = int(np.count_nonzero(running != permitted))
            loads = counted(overridden, "load that is", "loads that are")
            raise Refused(f"It overrides {loads} under backup control or locked out.")


class FleetPlant:
    """One lane's loads. Its arrays are replaced and never written, so frames may keep them."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self._offset_c = fleet.first_offset_c
        self._too_warm = self._too_cold = self._nobody = frozen(np.zeros(len(fleet), dtype=bool))
        self._last_ran = np.where(fleet.first_running, 0.0, -np.inf)
        self.running = fleet.first_running

    def report(
        self, round_number: int, lockout_s: float, supplied: Mask | None = None
    ) -> Telemetry:
        """Backup control takes a load that leaves its deadband, and keeps it until it is back at
        its setting. The lockout overrules even that, and so does having no supply."""
        offset_c = self._offset_c
        self._too_warm = offset_c > np.where(self._too_warm, 0.0, DEADBAND_C)
        self._too_cold = offset_c < np.where(self._too_cold, 0.0, -DEADBAND_C)
        forced = self._too_warm | self._too_cold
        locked_out, held_on, flexible = self._nobody, self._too_warm, ~forced
        if lockout_s:
            rested = self._last_ran <= round_number - 1 - lockout_s / ROUND_S
            free = rested | self.running
            locked_out, held_on, flexible = ~free, held_on & free, flexible & free
        if supplied is not None:
            forced, held_on, flexible = forced & supplied, held_on & supplied, flexible & supplied
        return Telemetry(
            offset_c=frozen(offset_c),
            running=self.running,
            forced=frozen(forced),
            locked_out=frozen(locked_out),
            flexible=frozen(flexible),
            held_on=frozen(held_on),
            lockout_s=lockout_s,
        )

    def advance(self, round_number: int, running: Mask, warming_c: Floats) -> None:
        fleet = self._fleet
        self.running = running
        self._last_ran = np.where(running, round_number, self._last_ran)
        self._offset_c = fleet.retention * self._offset_c + warming_c - running * fleet.cooling_c
