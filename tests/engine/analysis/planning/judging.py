"""pandapower's word on a state, and a small network with a year of load and generation."""

from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import combinations

import numpy as np
import pandapower as pp

from tieline.engine.grid.topology import is_radial

ROUNDS, ROUND_HOURS = 14, 625
"""A year in few rounds, each at another time of day."""
ENDS = [(0, 1), (1, 2), (2, 3), (3, 4), (0, 5), (5, 6), (6, 7), (4, 7), (2, 6), (3, 8)]
TIES = (7, 8)


@dataclass
class Verdict:
    loss_kw: float
    low_pu: float
    high_pu: float
    loading_pct: float
    unserved_kw: float

    def is_within(self, low_pu, high_pu):
        in_band = self.low_pu > low_pu - 2e-6 and self.high_pu < high_pu + 2e-6
        return in_band and self.loading_pct < 100.0001


def solved(net, open_lines, first_id=0, bus=0, added_kw=0.0):
    """With exactly these lines open. tieline's ids count from `first_id`."""
    net.line["in_service"] = ~net.line.index.isin([int(line) - first_id for line in open_lines])
    extra = [pp.create_load(net, int(bus) - first_id, added_kw / 1000)] if added_kw else []
    pp.runpp(net, numba=False, tolerance_mva=1e-9, max_iteration=40)
    net.load = net.load.drop(extra)
    voltage_pu = net.res_bus.vm_pu
    unserved_kw = 1000 * net.load.p_mw[voltage_pu[net.load.bus].isna().to_numpy()].sum()
    loading_pct = net.res_line.loading_percent.fillna(0).max()
    loss_kw = 1000 * net.res_line.pl_mw.sum()
    return Verdict(loss_kw, voltage_pu.min(), voltage_pu.max(), loading_pct, unserved_kw)


def village():
    """Two feeders, two ties and a spur, with a wind turbine at the end of one feeder."""
    net = pp.create_empty_network()
    pp.create_buses(net, 9, 10.0)
    pp.create_ext_grid(net, 0, 1.02)
    for number, (one, other) in enumerate(ENDS):
        length_km, rating_ka = 1.5 + 0.4 * (number % 3), 0.2 if number in (0, 4) else 0.12
        pp.create_line_from_parameters(net, one, other, length_km, 0.5, 0.3, 0.0, rating_ka)
        pp.create_switch(net, one, number, "l", closed=number not in TIES)
        pp.create_switch(net, other, number, "l")
    pp.create_loads(net, range(1, 9), [0.3, 0.5, 0.4, 0.3, 0.2, 0.2, 0.3, 0.4], 0.08)
    pp.create_sgen(net, 7, 1.9)
    return net


class Year:
    """The village's files, and pandapower's flows of the same rounds."""

    load = 0.6 + 0.4 * np.cos(np.arange(ROUNDS) * 2 * np.pi / ROUNDS).round(3)
    wind = (np.arange(ROUNDS) * 5 % ROUNDS / (ROUNDS - 1)).round(3)

    def __init__(self, folder):
        self.net, start = village(), datetime(2021, 1, 1)
        pp.to_json(self.net, str(folder / "village.json"))
        self.net.switch["closed"] = True
        self._load = self.net.load[["p_mw", "q_mvar"]].copy()
        self.times = [start + timedelta(hours=ROUND_HOURS * n) for n in range(ROUNDS)]
        for name, values in (("load", self.load), ("wind", self.wind)):
            rows = (f"{t:%Y-%m-%d %H:%M},{v:.5f}" for t, v in zip(self.times, values, strict=True))
            (folder / f"{name}.csv").write_text("\n".join(["time,multiplier (pu)", *rows]))
        self.keys = {
            "network": folder / "village.json",
            "profile": folder / "load.csv",
            "generation": [folder / "wind.csv"],
            "voltage_limits": (0.97, 1.05),
        }
        self._known = {}

    def at(self, row, open_lines, bus=0, added_kw=0.0):
        key = (row, tuple(open_lines), bus, added_kw)
        if key not in self._known:
            self.net.load[["p_mw", "q_mvar"]] = self._load * self.load[row]
            self.net.sgen["p_mw"] = 1.9 * self.wind[row]
            self._known[key] = solved(self.net, open_lines, 0, bus, added_kw)
        return self._known[key]

    def rank(self, open_lines, rows=range(ROUNDS)):
        """The rounds in violation, and the energy lost."""
        verdicts = [self.at(row, open_lines) for row in rows]
        violations = sum(not verdict.is_within(0.97, 1.05) for verdict in verdicts)
        return violations, ROUND_HOURS * sum(verdict.loss_kw for verdict in verdicts)


def radial_states(network):
    size, normal = len(network.branches), network.branches.normally_closed
    masks = (~np.isin(range(size), opened) for opened in combinations(range(size), (~normal).sum()))
    return [closed for closed in masks if is_radial(network, closed)]
