"""The two promises: released programs keep working, and saved files open with the same figures.

Never record these again to make a test pass. A new key passes as it is. Where a released figure
was wrong, or a controller has improved, name the figure in `CORRECTED`, with the reason.
"""

import json
import shutil
import tomllib
from fnmatch import fnmatchcase

import pytest

from tests.released.observations import ANYTHING, FILES, OBSERVATIONS, RECORDED, plain, study
from tieline.engine.scenario.scenario_file import load_scenario, save_scenario

CORRECTED: dict[str, str] = {
    # "study-packed/algorithms/exchange/*": "why the released figures no longer hold",
}
# OSPGD draws from a mixture of trees, in which the processor's rounding breaks ties.
UNPORTABLE = ("study-crew-tree/algorithms/ospgd/*", "study-network-controllers/algorithms/ospgd/*")
SAVED = sorted(FILES.glob("*/*.toml"))


def differences(recorded, found, place):
    """Where `found` lacks or changes something that was recorded."""
    if isinstance(recorded, dict) and isinstance(found, dict):
        for key, value in recorded.items():
            if key in found:
                yield from differences(value, found[key], f"{place}/{key}")
            else:
                yield f"{place}/{key} is missing"
    elif recorded == ANYTHING or any(fnmatchcase(place, p) for p in (*CORRECTED, *UNPORTABLE)):
        return
    elif isinstance(recorded, list) and isinstance(found, list) and len(recorded) == len(found):
        for index, pair in enumerate(zip(recorded, found, strict=True)):
            yield from differences(*pair, f"{place}/{index}")
    elif found != (
        pytest.approx(recorded, rel=1e-5, abs=1e-5) if isinstance(recorded, float) else recorded
    ):
        yield f"{place} was {recorded}, and is {found}"


def assert_as_recorded(name, found):
    recorded = json.loads((RECORDED / f"{name}.json").read_text("utf-8"))
    changes = list(differences(recorded, plain(found), name))
    assert not changes, "\n".join(changes)


@pytest.mark.parametrize("name", sorted({*OBSERVATIONS, *(p.stem for p in RECORDED.iterdir())}))
def test_it_gives_what_the_release_gave(name, tmp_path, plain_look):
    assert_as_recorded(name, OBSERVATIONS[name](tmp_path))


def texts_in(value):
    if isinstance(value, dict):
        value = [inner for key, inner in value.items() if key != "files"]
    if isinstance(value, list):
        return {text for inner in value for text in texts_in(inner)}
    return {value} if isinstance(value, str) else set()


@pytest.mark.parametrize("path", SAVED, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_file_survives_a_save(path, tmp_path):
    copy = shutil.copytree(path.parent, tmp_path / "files") / path.name
    opened = load_scenario(copy)
    save_scenario(opened, copy, self_contained=False)
    assert load_scenario(copy) == opened
    before, after = (tomllib.loads(file.read_text("utf-8")) for file in (path, copy))
    assert set(before) <= set(after)
    assert texts_in(before) <= texts_in(after)


@pytest.mark.parametrize("name", ["every-key", "awkward-orders", "linked", "fleet"])
def test_a_study_saved_again_gives_the_same_figures(name, tmp_path):
    save_scenario(load_scenario(FILES / "studies" / f"{name}.toml"), tmp_path / "saved.toml")
    assert_as_recorded(f"study-{name}", study(tmp_path / "saved.toml", tmp_path))


def test_a_new_key_passes_but_a_lost_or_changed_one_does_not():
    recorded = {"kw": 1.0, "open": ["7"], "notes": ANYTHING}
    assert not list(differences(recorded, {**recorded, "kw": 1.000001, "new": 2}, ""))
    assert len(list(differences(recorded, {"kw": 1.001, "open": ["7", "9"]}, ""))) == 3
