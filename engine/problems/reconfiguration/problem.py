"""Network reconfiguration, as a line in the table of problems."""

from tieline.engine.core import events
from tieline.engine.core.problem import Problem
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.world import NetworkWorld

PROBLEM = Problem(
    id="reconfiguration",
    name="Network reconfiguration",
    algorithms=ALGORITHMS,
    default_lanes=("osga", "fixed", "osga-hindsight"),
    events=(
        events.ChangeAlgorithm,
        events.SetNoise,
        events.Burst,
        events.AddLoad,
        events.ScaleLoad,
        events.AddCharging,
        events.AddSolar,
        events.Open,
        events.Close,
        events.Lock,
        events.Unlock,
        events.Outage,
        events.Fault,
        events.Repair,
        events.SetSwitchCost,
        events.SetSwitchCap,
        events.SetVoltageLimits,
        events.SetMovable,
    ),
    csv_columns=("load_kw", "loss_kw", "min_voltage_pu", "unserved_kw", "switch_operations"),
    members_column="open",
    build=NetworkWorld,
)
