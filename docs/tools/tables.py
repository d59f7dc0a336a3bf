"""Rewrite the manual's generated tables: `python -m docs.tools.tables`.

A page asks for one with `<!-- table: NAME ARGUMENTS -->`, and ends it with `<!-- end -->`.
To add a kind of table, write a function that returns its rows, and name it in `TABLES`.
"""

import io
import json
import re
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

from tieline.app.cli.main import COMMANDS, main
from tieline.engine.core import limits
from tieline.engine.scenario.scenario_file import load_scenario

DOCS = Path(__file__).resolve().parents[1]
Rows = list[tuple[str, ...]]
"""The first is the header."""

_MARKED = re.compile(r"^(<!-- table: ([^\n]+) -->\n).*?^(<!-- end -->)", re.MULTILINE | re.DOTALL)


def contents(part: str) -> Rows:
    """Each page of a folder, by its title and its first paragraph."""
    rows: Rows = []
    for page in (DOCS / part).glob("*.md"):
        title, opening, *_ = page.read_text("utf-8").split("\n\n")
        unlinked = re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", opening)
        rows.append((f"[{title.lstrip('# ')}]({part}/{page.name})", unlinked))
    return [("Page", "What it covers"), *sorted(rows, key=lambda row: row[0].lower())]


def commands() -> Rows:
    rows = [(f"`tieline {name}`", _sentence(does)) for name, (_, does) in COMMANDS.items()]
    return [("Command", "Use it to"), *rows]


def algorithms(problem: str) -> Rows:
    rows = [
        (f"`{entry['id']}`", entry["description"], "yes" if entry["hindsight"] else "")
        for entry in _listed()["algorithms"]
        if entry["problem"] == problem
    ]
    return [("Id", "What it does", "Hindsight"), *rows]


def drills() -> Rows:
    scenarios = {entry["id"]: load_scenario(entry["id"]) for entry in _listed()["scenarios"]}
    rows = [
        (f"`{name}`", s.drill.teaches, s.drill.goal) for name, s in scenarios.items() if s.drill
    ]
    return [("Name", "What it teaches", "The trainee's goal"), *rows]


def views() -> Rows:
    from tieline.app.panels.scenes import scenes_of

    problems = dict.fromkeys(entry["problem"] for entry in _listed()["algorithms"])
    rows = [(f"`{name}`", ", ".join(f"`{view}`" for view in scenes_of(name))) for name in problems]
    return [("Problem", "Its views"), *rows]


def input_limits() -> Rows:
    sizes = {
        "Size of a file, MB": limits.MAX_FILE_BYTES // 10**6,
        "Size of a workbook once it is unpacked, MB": limits.MAX_UNPACKED_BYTES // 10**6,
        "Buses in a network": limits.MAX_BUSES,
        "Branches in a network": limits.MAX_BRANCHES,
        "Air conditioners in a fleet": limits.MAX_LOADS,
        "Rounds in a study": limits.MAX_ROUNDS,
        "Events in a study": limits.MAX_EVENTS,
        "Cells in a profile": limits.MAX_PROFILE_CELLS,
        "Seeds in a comparison": limits.MAX_SEEDS,
    }
    return [("Quantity", "At most"), *((what, f"{most:,}") for what, most in sizes.items())]


TABLES: dict[str, Callable[..., Rows]] = {
    "algorithms": algorithms,
    "commands": commands,
    "contents": contents,
    "drills": drills,
    "limits": input_limits,
    "views": views,
}


def with_current_tables(text: str) -> str:
    def rewritten(match: re.Match[str]) -> str:
        name, *arguments = match[2].split()
        header, *rows = TABLES[name](*arguments)
        lines = [_line(header), "|---" * len(header) + "|", *map(_line, rows)]
        return "{}\n{}\n\n{}".format(match[1], "\n".join(lines), match[3])

    return _MARKED.sub(rewritten, text)


def _line(cells: tuple[str, ...]) -> str:
    return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"


def _sentence(words: str) -> str:
    return f"{words[0].upper()}{words[1:]}."


@cache
def _listed() -> dict[str, Any]:
    with redirect_stdout(io.StringIO()) as printed:
        main(["list", "--json"])
    return json.loads(printed.getvalue())


if __name__ == "__main__":
    for page in sorted(DOCS.rglob("*.md")):
        text = page.read_text("utf-8")
        if (current := with_current_tables(text)) != text:
            page.write_text(current, "utf-8", newline="\n")
            print(f"rewrote {page.relative_to(DOCS.parent)}")
