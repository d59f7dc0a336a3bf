"""What each lane of a comparison saved, and which switches did the work."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from tieline.engine.core.contract.audit import Audit, Findings
from tieline.engine.core.contract.problem import Figures
from tieline.engine.core.contract.settings import Settings
from tieline.engine.core.contract.track import Track
from tieline.engine.core.randomness import sampled_rounds
from tieline.engine.problems.reconfiguration.accounts.credit import pair_savings_kw
from tieline.engine.problems.reconfiguration.accounts.savings import (
    BASELINE,
    SAVED,
    SAVING_LEFT_OUT,
    savings_of,
)
from tieline.engine.problems.reconfiguration.rounds import (
    NetworkConditions,
    NetworkRound,
    NetworkSetup,
)

REGRET_LEFT_OUT = "regret_rounds_left_out"
_MOST_ROUNDS_CREDITED = 48
_TIE_BREAK_KW = 1e-9


class SwitchAudit(Audit):
    def __init__(
        self, settings: Settings, setup: NetworkSetup, lanes: Sequence[str], baseline: str | None
    ) -> None:
        super().__init__(settings, setup, lanes, baseline)
        self._setup, self._baseline = setup, baseline
        self._hours_by_round = _sampled_hours(setup, settings.seed)

    def take(self, revealed: NetworkConditions, played: Mapping[str, NetworkRound]) -> None:
        hours = self._hours_by_round.get(revealed.round)
        for name, lane in self.lanes.items():
            for entry in played[name].log:
                if entry.kind == "switching":
                    lane.operations.update(entry.lines)
            if hours is None or self._baseline is None:
                continue
            standing_kw = math.inf
            pairs_kw = pair_savings_kw(played[self._baseline], played[name], revealed)
            for pair, saved_kw in pairs_kw.items():
                lane.saved_kwh[pair] = lane.saved_kwh.get(pair, 0.0) + saved_kw * hours
                standing_kw = min(standing_kw, saved_kw) - _TIE_BREAK_KW
                lane.standing_kwh[pair] = lane.standing_kwh.get(pair, 0.0) + standing_kw * hours

    def findings(self, tracks: Mapping[str, Track]) -> Findings:
        branches, moved = self._setup.network.branches, set[str]()
        savings = savings_of(tracks, self._setup.round_s)
        for name, lane in self.lanes.items():
            left_out = {
                "failed_rounds": np.isnan(tracks[name]["loss_kw"]),
                REGRET_LEFT_OUT: np.isnan(tracks[name]["regret"]),
            }
            if savings:
                lane.baseline_loss_kwh = savings[name].normal_loss_kwh
            # The baseline saves 0 over any rounds, so it differs fairly from every lane.
            if savings and name != BASELINE:
                left_out[SAVING_LEFT_OUT] = ~savings[name].counts
            lane.rounds_left_out = {key: np.packbits(m).tobytes() for key, m in left_out.items()}
            moved.update(lane.operations, *lane.saved_kwh)
        names = {switch: branches.names[branches.index[switch]] for switch in moved}
        return Findings(self.lanes, names, float(next(iter(tracks.values()))["load_kw"].sum()))


def figures_from_history(tracks: Mapping[str, Track], round_s: float) -> dict[str, Figures]:
    savings = savings_of(tracks, round_s)
    return {
        name: {
            SAVED: savings[name].kwh if savings else None,
            SAVING_LEFT_OUT: savings[name].rounds_left_out if savings else None,
            REGRET_LEFT_OUT: int(np.isnan(track["regret"]).sum()),
        }
        for name, track in tracks.items()
    }


def _sampled_hours(setup: NetworkSetup, seed: int) -> dict[int, float]:
    """The rounds that are looked at, and the hours that each stands for."""
    sample = sampled_rounds(seed, "compare/credit", setup.rounds, _MOST_ROUNDS_CREDITED)
    return {number: stretch * setup.round_s / 3600 for number, stretch in sample.items()}
