import tomllib
from copy import deepcopy

from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.files.toml_text import comments_in, edited, with_comments_of

WRITTEN = '''# My study
format = 1
Seed = 0x3   # lucky
title = "Feeder #7"
briefing = """
# not a comment
[not_a_table]
"""
movable = [
  "7",  # the river crossing
  "9",
]

# The storm
[[events]]
round = 3  # early

# The repair
[[events]]
round = 9

# About noise
[noise]
amplitude = 0.1  # low
'''
MEANING = {key.lower(): value for key, value in tomllib.loads(WRITTEN).items()}


def test_only_comments_are_comments():
    assert comments_in(WRITTEN)[:3] == ["# My study", "# lucky", "# the river crossing"]


def test_only_what_changed_is_rewritten():
    assert edited(WRITTEN, MEANING, MEANING) == WRITTEN
    after = deepcopy(MEANING) | {"seed": 4, "rounds": 5}
    after["noise"]["amplitude"] = 0.2
    after["events"].append({"round": 11})
    assert edited(WRITTEN, MEANING, after) == (
        WRITTEN.replace("0x3", "4")
        .replace("0.1", "0.2")
        .replace('"9",\n]\n', '"9",\n]\nrounds = 5\n')
        .replace("# About", "[[events]]\nround = 11\n\n# About")
    )


def test_a_comment_stays_above_its_own_table():
    text = edited(WRITTEN, MEANING, MEANING | {"events": MEANING["events"][1:]})
    assert "# The repair\n[[events]]\nround = 9" in text and "# The storm" not in text


@given(
    st.lists(st.fixed_dictionaries({"round": st.sampled_from([1, 3, 9])}), max_size=4),
    st.lists(st.sampled_from(["7", "9", "#"]), max_size=3),
    st.sets(st.sampled_from(sorted(MEANING))),
)
def test_any_change_is_made_and_no_comment_is_lost(events, movable, dropped):
    after = MEANING | {"events": events, "movable": movable, "window": {"round": 2}}
    after = {key: value for key, value in after.items() if key not in dropped}
    text = with_comments_of(WRITTEN, edited(WRITTEN, MEANING, after))
    assert {key.lower(): value for key, value in tomllib.loads(text).items()} == after
    assert sorted(comments_in(text)) == sorted(comments_in(WRITTEN))
