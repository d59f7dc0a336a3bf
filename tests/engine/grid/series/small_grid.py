"""A feeder of four buses in SimBench's manner, with two days of profiles inside it."""

import numpy as np
import pandapower as pp
import pandas as pd

HOURS = np.arange(48)
SUN = np.maximum(0, np.sin((HOURS % 24 - 6) * np.pi / 12)).round(4) * np.where(HOURS < 24, 1, 0.5)
WIND = (HOURS / 50).round(4)
STORE = np.where(HOURS % 24 < 12, -1.0, 0.5)
LOAD = (0.5 + HOURS / 100).round(4)
TIMES = pd.date_range("2016-07-04", periods=48, freq="h")


def small_grid(path):
    net = pp.create_empty_network()
    pp.create_buses(net, 4, 20.0)
    pp.create_ext_grid(net, 0)
    for start, end in ((0, 1), (1, 2), (2, 3), (0, 3)):
        line = pp.create_line_from_parameters(net, start, end, 2.0, 0.4, 0.3, 10.0, 0.3, parallel=2)
        pp.create_switch(net, start, line, "l", closed=line != 3)
    pp.create_loads(net, [1, 2, 3], 0.4, 0.1, profile="H0")
    pp.create_sgen(net, 2, 0.6, 0.06, name="Roof", profile="PV1")
    pp.create_sgen(net, 3, 2.0, name="Hill 2 MW", profile="rural")
    pp.create_storage(net, 3, -0.1, 1.0, name="Battery", profile="rural")
    time = TIMES.strftime("%d.%m.%Y %H:%M")
    net["profiles"] = {
        "load": pd.DataFrame({"time": time, "H0_pload": LOAD, "H0_qload": LOAD / 2}),
        "renewables": pd.DataFrame({"time": time, "PV1": SUN, "rural": WIND}),
        "powerplants": pd.DataFrame({"time": time}),
        "storage": pd.DataFrame({"time": time, "rural": STORE}),
    }
    pp.to_json(net, str(path))
    return net
