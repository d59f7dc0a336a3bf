"""However a scenario file is damaged, it gives a study or one message."""

import random
import re
from importlib.resources import files
from pathlib import Path

import pytest

from tieline.engine.core.errors import InputError
from tieline.engine.core.limits import MAX_EVENTS
from tieline.engine.files.documents import Document, read_document
from tieline.engine.scenario.scenario_file import (
    built_in_scenarios,
    load_scenario,
    parse_scenario,
    save_scenario,
)

SAMPLES = [
    Path(__file__).with_name("format-1.toml").read_text("utf-8"),
    *(
        (files("tieline.assets") / "scenarios" / f"{name}.toml").read_text("utf-8")
        for name in built_in_scenarios()
    ),
]
LINES = [line for text in SAMPLES for line in text.split("\n") if re.match(r"\[|\w+ = ", line)]
VALUES = (
    *("0", "-1", "1", "2.5", "-0.0", "1e308", "nan", "inf", "9" * 400, "0x" + "f" * 5000, "true"),
    *('""', '" "', '"x"', '"\\u0000"', '"a\\nb"', '"a\\nb.csv"', '"."', '"~x/y"'),
    f'"{"n" * 300}.m"',
    *("[]", "[[]]", "[1, 2]", "[2, 1]", '["a", 1]', "[nan, 1]", "{}", "{a = 1}", "[{}]", "[" * 900),
    *("2020-01-01", "07:00:00", '"demand-response"', '"islanding"', '"fault"', '"exchange"'),
)
DEBRIS = [*"[]{}\"'=#,.\\\n\r\t\0\x7f\ufeff\u2028\xa0é“", '"""', "[files]", "[[pinned]]"]


def damaged(seed):
    chance = random.Random(seed)
    lines = chance.choice(SAMPLES).split("\n")
    for _ in range(chance.choice((1, 1, 2, 4))):
        at, harm = chance.randrange(len(lines)), chance.randrange(8)
        key, _, value = lines[at].partition(" = ")
        if harm < 3:
            key = key if value else chance.choice(LINES).partition(" = ")[0]
            lines[at] = f"{key} = {chance.choice(VALUES)}"
        elif harm == 3:
            lines.insert(at, chance.choice(LINES))
        elif harm == 4:
            lines[at] = ""
        elif harm == 5:
            lines[at] = f"{key.upper()} = {value}" if value else key.upper()
        elif harm == 6:
            cut = chance.randint(0, len(lines[at]))
            lines[at] = lines[at][:cut] + chance.choice(DEBRIS) + lines[at][cut:]
        else:
            del lines[at + 1 :]
    data = "\n".join(lines).encode(chance.choice(("utf-8",) * 8 + ("utf-8-sig", "utf-16")))
    return data if chance.random() < 0.95 else data[: chance.randint(0, len(data))]


def test_a_damaged_scenario_is_read_or_refused_and_what_is_read_can_be_saved(tmp_path):
    path, read = tmp_path / "study.toml", 0
    for seed in range(1500):
        try:
            study = parse_scenario(Document(path.name, damaged(seed)))
        except InputError as error:
            assert re.fullmatch(r"study\.toml: .{9,900}", str(error), re.DOTALL), seed
            continue
        read += 1
        if read % 10 == 0:
            path.write_bytes(damaged(seed))
            save_scenario(study, path, original=read_document(path))
            assert load_scenario(path) == study, seed
    assert 200 < read < 1300


@pytest.mark.parametrize(
    "events",
    [
        "[[events]]\nround = 1\nkind = \n" * (MAX_EVENTS + 1),
        "events = [" + "{round = 1, kind = }," * (MAX_EVENTS + 1) + "]",
        "[[pinned]]\n" + "[[pinned.events]]\n" * (MAX_EVENTS + 1),
    ],
    ids=["tables", "inline", "pinned"],
)
def test_too_many_events_are_refused_before_any_is_read(events):
    with pytest.raises(InputError, match="100,001 events are over the limit of 100,000"):
        parse_scenario(Document("study.toml", f"format = 1\n{events}".encode()))
