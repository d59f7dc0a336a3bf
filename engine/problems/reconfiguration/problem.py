"""Network reconfiguration, as a line in the table of problems."""

from tieline.engine.core.contract.problem import Problem, TableInput
from tieline.engine.problems.reconfiguration.accounts.audit import (
    REGRET_LEFT_OUT,
    SwitchAudit,
    figures_from_history,
)
from tieline.engine.problems.reconfiguration.accounts.savings import (
    BASELINE,
    SAVED,
    SAVING_LEFT_OUT,
    quote,
)
from tieline.engine.problems.reconfiguration.control.registry import ALGORITHMS
from tieline.engine.problems.reconfiguration.events import NETWORK_EVENTS
from tieline.engine.problems.reconfiguration.marking.rulebook import NetworkRulebook
from tieline.engine.problems.reconfiguration.settings import NetworkSettings
from tieline.engine.problems.reconfiguration.world import NetworkWorld, previewer

_OVER_SOLVED_ROUNDS = (
    *("mean_loss_kw", "energy_loss_kwh", "unserved_kwh"),
    *("min_voltage_pu", "max_voltage_pu", "max_loading_pct"),
)

PROBLEM = Problem(
    id="reconfiguration",
    name="Network reconfiguration",
    settings=NetworkSettings,
    events=NETWORK_EVENTS,
    table=TableInput(
        "profile",
        "load profile",
        also_sets=("round_minutes", "start_hour", "start"),
        previewer=previewer,
    ),
    algorithms=ALGORITHMS,
    default_lanes=("osga", BASELINE, "osga-hindsight"),
    baseline=BASELINE,
    rivals={"manual": "Doing nothing", "osga": "OSGA", "exchange": "Exchange"},
    rulebook=NetworkRulebook(),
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
        SAVING_LEFT_OUT: "Rounds left out of the saving",
        "violation_rounds": "Rounds in violation",
        "failed_rounds": "Rounds with no solution",
        "unserved_kwh": "Energy not supplied, kWh",
        "mean_loss_kw": "Mean loss, kW",
        "energy_loss_kwh": "Energy lost, kWh",
        "switch_operations": "Switch operations",
        "min_voltage_pu": "Lowest voltage, pu",
        "min_voltage_bus": "Lowest voltage is at bus",
        "max_voltage_pu": "Highest voltage, pu",
        "max_voltage_bus": "Highest voltage is at bus",
        "max_loading_pct": "Highest loading, %",
        "max_loading_line": "Highest loading is on line",
        REGRET_LEFT_OUT: "Rounds left out of the regret",
        "loss_kw": "Last round's loss, kW",
        "unserved_kw": "Last round's unserved load, kW",
        "open": "Open at the end",
    },
    cautions={
        "violation_rounds": "In violation of a limit",
        "failed_rounds": "Rounds with no solution are left out",
        SAVING_LEFT_OUT: "The saving leaves out rounds with no solution or unequal supply",
        REGRET_LEFT_OUT: "The regret leaves out rounds with no solution even with every switch "
        "closed",
        "unserved_kwh": "Load that is not supplied flatters the energy lost",
    },
    from_history=figures_from_history,
    left_out={
        **dict.fromkeys(_OVER_SOLVED_ROUNDS, "failed_rounds"),
        **dict.fromkeys(("average_regret", "average_alpha_regret"), REGRET_LEFT_OUT),
        SAVED: SAVING_LEFT_OUT,
    },
    quote=quote,
    occasional=(SAVED, SAVING_LEFT_OUT, REGRET_LEFT_OUT, "max_loading_line"),
    audit=SwitchAudit,
    build=NetworkWorld,
)
