"""Network reconfiguration, as a line in the table of problems."""

from tieline.engine.core.problem import Problem, TableInput
from tieline.engine.problems.reconfiguration.accounts.audit import SwitchAudit
from tieline.engine.problems.reconfiguration.accounts.savings import BASELINE, SAVED
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import NETWORK_EVENTS
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.problems.reconfiguration.world import NetworkWorld, previewer

PROBLEM = Problem(
    id="reconfiguration",
    name="Network reconfiguration",
    settings=NetworkSettings,
    events=NETWORK_EVENTS,
    table=TableInput(
        "profile", "load profile", also_sets=("round_minutes", "start_hour"), previewer=previewer
    ),
    algorithms=ALGORITHMS,
    default_lanes=("osga", BASELINE, "osga-hindsight"),
    baseline=BASELINE,
    rivals={"manual": "Doing nothing", "osga": "OSGA", "exchange": "Exchange"},
    csv_columns=("load_kw", "loss_kw", "min_voltage_pu", "unserved_kw", "switch_operations"),
    members_column="open",
    later_columns=(
        *("min_voltage_bus", "max_voltage_pu", "max_voltage_bus"),
        *("max_loading_pct", "max_loading_line", "violation"),
    ),
    elements={
        "min_voltage_bus": "min_voltage_pu",
        "max_voltage_bus": "max_voltage_pu",
        "max_loading_line": "max_loading_pct",
    },
    labels={
        SAVED: "Energy saved, kWh",
        "mean_loss_kw": "Mean loss, kW",
        "energy_loss_kwh": "Energy lost, kWh",
        "unserved_kwh": "Energy not supplied, kWh",
        "switch_operations": "Switch operations",
        "min_voltage_pu": "Lowest voltage, pu",
        "min_voltage_bus": "Lowest voltage is at bus",
        "max_voltage_pu": "Highest voltage, pu",
        "max_voltage_bus": "Highest voltage is at bus",
        "max_loading_pct": "Highest loading, %",
        "max_loading_line": "Highest loading is on line",
        "violation_rounds": "Rounds in violation",
        "failed_rounds": "Rounds with no solution",
        "loss_kw": "Last round's loss, kW",
        "unserved_kw": "Last round's unserved load, kW",
        "open": "Open at the end",
    },
    cautions={
        "failed_rounds": "Rounds with no solution are left out of losses and savings",
        "unserved_kwh": "Load that is not supplied causes no loss, which flatters a saving",
    },
    audit=SwitchAudit,
    build=NetworkWorld,
)
