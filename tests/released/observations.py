"""What a user or a program can see of tieline, through public commands and functions alone.

`recorded/` holds what release 1.0.0 gave for each of these. To record a later release's new
files, add their observations here and run `python -m tests.released.observations NAME…`.
"""

import csv
import inspect
import io
import json
import math
import re
import sys
import tempfile
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import tieline.engine as engine
from tieline.app.cli.main import main

FILES = Path(__file__).with_name("files")
RECORDED = Path(__file__).with_name("recorded")
STUDIES = FILES / "studies"
COMMANDS = ("", "run", "inspect", "compare", "debrief", "reproduce", "render", "list")
# Timings vary, prose may be reworded, and a score is an opinion: only the key is promised.
KEY_ONLY = {"ms_per_round", "notes", "description", "name", "text", "wanted", "found", "score"}
ANYTHING = "…"


def tieline(*words):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), suppress(SystemExit):
        assert main([str(word) for word in words]) == 0, err.getvalue()
    return out.getvalue()


def json_of(*words):
    return json.loads(tieline(*words, "--json"))


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def study(path, folder, *flags):
    """The summary, the CSV's columns, and every round of the live lane's switching and supply."""
    found = json_of("run", path, *flags, "--csv", folder / "rounds.csv")
    rows = rows_of(folder / "rounds.csv")
    live = [row for row in rows if row["algorithm"] == rows[0]["algorithm"]]
    found["csv_columns"] = dict.fromkeys(rows[0], ANYTHING)
    if "open" in rows[0]:
        found["open_by_round"] = [row["open"] for row in live]
    for column in {"loss_kw", "unserved_kw", "power_kw"} & set(rows[0]):
        found[f"{column}_by_round"] = [float(row[column] or "nan") for row in live]
    return found


def attempt(path, folder):
    """Marked against the drill as it was handed out."""
    found = json_of(
        "debrief", path, "--drill", FILES / "drills" / f"{path.name.split('.')[0]}.toml"
    )
    found["broken_rules"] = bool(found["broken_rules"])
    # Later releases may check and log more, so these are held by key and not by position.
    for key in ("checks", "timeline"):
        found[f"{key}_keys"] = dict.fromkeys(found.pop(key)[0], ANYTHING)
    return found


def comparison(folder):
    found = json_of(
        *("compare", "33b1f", "--rounds", 6, "--algorithm", "osga,exchange,fixed"),
        *("--seeds", 3, "--jobs", 1, "--switch-costs", "0,50", "--shortlist", 2),
        *("--csv", folder / "tables.csv"),
    )
    return found | {"csv_columns": dict.fromkeys(rows_of(folder / "tables.csv")[0], ANYTHING)}


def reproduction(folder):
    found = json_of("reproduce", "--seeds", 1, "--rounds", 23, "--out", folder / "paper")
    found["claims"] = {
        key: dict.fromkeys(claim, ANYTHING) for key, claim in found["claims"].items()
    }
    found["figures"] = {key: {**row, "label": ANYTHING} for key, row in found["figures"].items()}
    written = dict.fromkeys((path.name for path in (folder / "paper").iterdir()), ANYTHING)
    return found | {"choices": ANYTHING, "files": ANYTHING, "written": written}


def captions(folder):
    """Drawing one cue also checks that every other can be shown."""
    found = {}
    for cue, start in ((1, "Off supply"), (2, "100 % less")):
        tieline("render", STUDIES / "short-talk.toml", "--cue", cue, "--out", folder / "cue.svg")
        texts = ElementTree.parse(folder / "cue.svg").iterfind(".//{*}text")
        found[f"cue {cue}"] = [t.text for t in texts if (t.text or "").startswith(start)]
    return found


def inspections(folder):
    return {
        "135b8f": json_of("inspect", "135b8f"),
        "33b1f": json_of("inspect", "33b1f", "--open", "7,9,14,32,37"),
        "meshed": json_of("inspect", "33b1f", "--open", "33"),
        "cut": json_of("inspect", "33b1f", "--open", "18,33,34,35,36,37"),
        "feeder.m": json_of("inspect", STUDIES / "feeder.m"),
    }


def flags(folder):
    return {
        "network": json_of(
            *("run", "--network", STUDIES / "feeder.m", "--profile", STUDIES / "loads.csv"),
            *("--algorithm", "exchange", "--algorithm", "osga", "--rounds", 5, "--seed", 4),
            *("--noise", 0.2, "--noise-period", 3, "--switch-cost", 1, "--switch-cap", 2),
            *("--voltage-limits", "0.96,1.04", "--movable", "4,7", "--solver", "power-grid-model"),
        ),
        "fleet": json_of(
            *("run", "--problem", "demand-response", "--loads", 18, "--lockout", 12),
            *("--signal", STUDIES / "signal.csv", "--switch-price", 0.2, "--switch-cap", 2),
        ),
    }


def names(folder):
    listed = json_of("list")
    listed["networks"] = [
        n for n in listed["networks"] if n["id"] in ("135b8f", "33b1f", "case33bw")
    ]
    found = {
        kind: {f"{entry.get('problem', '')} {entry['id']}".strip(): entry for entry in entries}
        for kind, entries in listed.items()
    }
    for command in COMMANDS:
        words = tieline(*command.split(), "--help")
        found[f"tieline {command}"] = dict.fromkeys(re.findall(r"\[(--[a-z-]+)", words), ANYTHING)
    found["python"] = {name: _parameters(getattr(engine, name)) for name in engine.__all__}
    return found


def _parameters(function):
    """Each by name, with its position if it can be passed by position."""
    if function is engine.InputError:
        return {}
    parameters = inspect.signature(function).parameters.values()
    return {
        p.name: place if p.kind is p.POSITIONAL_OR_KEYWORD else ANYTHING
        for place, p in enumerate(parameters)
        if p.kind is not p.VAR_KEYWORD
    }


def python_studies(folder):
    network = engine.load_network("33b1f")
    fault = [{"round": 3, "kind": "fault", "line": 17}]
    results = {
        "network": engine.run(network, algorithm="osga", compare=["fixed"], rounds=4, events=fault),
        "fleet": engine.run(problem="demand-response", algorithm="ospgd", rounds=4, switch_cap=2),
        "islanding": engine.run(STUDIES / "islanding.toml", compare=[], rounds=4),
    }
    fields = ("problem", "rounds", "figures", "arrays", "sets", "notes")
    return {
        "ids": [network.name, " ".join(network.bus_ids), " ".join(network.line_ids)],
        "inspect": network.inspect(open=[7, 9, 14, 32, 37]),
        **{name: {f: getattr(result, f) for f in fields} for name, result in results.items()},
    }


def python_set_functions(folder):
    def cost(t, sites):
        return 2 * math.sqrt(len(sites)) - sum(1 + math.sin(t / 2 + site) for site in sites)

    costs, edges = [partial(cost, t) for t in range(4)], [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)]
    runs = {
        name: engine.run_online(name, costs, engine.AllSubsets(5), seed=1)
        for name in ("osga", "osgga", "ospgd", "bogd", "bandit")
    }
    budgets = [([1] * 5, 2)] * 4
    runs["long-run"] = engine.run_online("long-run", costs, engine.AllSubsets(5), budgets=budgets)
    for feasible in (
        engine.Cardinality(5, at_least=1, at_most=2),
        engine.SpanningTrees(edges),
        engine.VertexCover(edges),
        engine.LinearConstraints([[1, 2, 1, 2, 1]], at_least=[2], at_most=[3]),
    ):
        runs[type(feasible).__name__] = engine.run_online("osga", costs, feasible)
    fields = ("sets", "value", "optimum", "regret", "average_regret", "alpha", "variation")
    fields += ("average_alpha_regret", "regret_bound", "printed_bound", "violation")
    return {
        name: {"note": ANYTHING * hasattr(run, "note"), **{f: getattr(run, f) for f in fields}}
        for name, run in runs.items()
    }


OBSERVATIONS = {
    **{f"study-{path.stem}": partial(study, path) for path in sorted(STUDIES.glob("*.toml"))},
    "study-talk": lambda folder: study(STUDIES / "talk.toml", folder, "--rounds", 12),
    "study-alongside": lambda folder: study(
        STUDIES / "every-key.toml", folder, "--problem", "demand-response"
    ),
    **{path.stem: partial(attempt, path) for path in sorted(FILES.glob("attempts/*.toml"))},
    "compare": comparison,
    "reproduce": reproduction,
    "captions": captions,
    "inspect": inspections,
    "flags": flags,
    "names": names,
    "python-studies": python_studies,
    "python-set-functions": python_set_functions,
}


def plain(value):
    """As JSON holds it, with no more digits than are compared."""
    if hasattr(value, "items"):
        return {k: ANYTHING if k in KEY_ONLY else plain(v) for k, v in sorted(value.items())}
    if hasattr(value, "tolist"):
        return plain(value.tolist())
    if isinstance(value, list | tuple | frozenset):
        return [plain(v) for v in (sorted(value) if isinstance(value, frozenset) else value)]
    if isinstance(value, float):
        return float(f"{value:.9g}") if math.isfinite(value) else None
    return value


def _as_text(value, depth=2):
    """One line for each lane or table, so that a correction makes a small diff."""
    if not (depth and value and isinstance(value, dict)):
        return json.dumps(value, ensure_ascii=False)
    indent = "  " * (3 - depth)
    lines = (f"{indent}{json.dumps(k)}: {_as_text(v, depth - 1)}" for k, v in value.items())
    return "{\n" + ",\n".join(lines) + f"\n{indent[2:]}}}"


if __name__ == "__main__":
    for name in sys.argv[1:]:
        with tempfile.TemporaryDirectory() as folder:
            text = _as_text(plain(OBSERVATIONS[name](Path(folder))))
        (RECORDED / f"{name}.json").write_text(text + "\n", "utf-8")
