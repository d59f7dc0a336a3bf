"""No write loses a user's work: not over an input, not over an edit, and not by being killed."""

import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import (
    atomic_path,
    check_writable,
    read_document,
    write_atomically,
)
from tieline.engine.files.overwrites import consent, guarding_files, objection


@pytest.fixture
def loads(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("loads.csv").write_text("mine")
    return Path("loads.csv")


def link(make, name):
    try:
        make(Path(name))
    except OSError:
        pytest.skip("this system lets no such link be made")
    if not os.path.lexists(name):
        pytest.skip("Wine reports a link that it has not made")
    return Path(name)


def other_case(path):
    if not Path(path.name.upper()).exists():
        pytest.skip("letter case tells files apart here")
    return Path(path.name.upper())


ALIASES = {
    "itself": lambda path: path,
    "absolute": Path.absolute,
    "roundabout": lambda path: Path("..", Path.cwd().name, path),
    "symlink": lambda path: link(lambda new: new.symlink_to(path), "soft.csv"),
    "linked folder": lambda path: link(lambda new: new.symlink_to(".", True), "here") / path,
    "hard link": lambda path: link(lambda new: new.hardlink_to(path), "hard.csv"),
    "letter case": other_case,
}


@pytest.mark.parametrize("alias", ALIASES.values(), ids=ALIASES)
@pytest.mark.parametrize("is_reversed", [False, True])
def test_an_input_is_not_written_over_by_any_name(loads, alias, is_reversed):
    source, output = (alias(loads), loads) if is_reversed else (loads, alias(loads))
    with guarding_files(is_one_command=True):
        read_document(source)
        with pytest.raises(InputError, match="is an input"):
            check_writable(output)
        with pytest.raises(InputError, match="is an input"):
            write_atomically(output, "results")
    assert source.read_text() == output.read_text() == "mine"


@pytest.mark.parametrize("alias", ALIASES.values(), ids=ALIASES)
def test_two_outputs_of_a_command_cannot_be_one_file(loads, alias):
    second = alias(loads)
    with guarding_files(is_one_command=True):
        check_writable(loads)
        with pytest.raises(InputError, match="two outputs"):
            check_writable(second)


def test_nor_can_they_when_the_command_did_not_check_first(tmp_path):
    with guarding_files(is_one_command=True):
        write_atomically(tmp_path / "new.csv", "first")
        with pytest.raises(InputError, match="two outputs"):
            write_atomically(tmp_path / "new.csv", "second")
    assert (tmp_path / "new.csv").read_text() == "first"


@pytest.mark.parametrize("name", ["loads.csv", "new.csv"])
def test_a_file_that_changed_while_the_command_worked_is_kept(loads, name):
    with guarding_files(is_one_command=True):
        check_writable(Path(name))
        with pytest.raises(InputError, match="changed by another"), atomic_path(Path(name)):
            Path(name).write_text("edited meanwhile")
    assert Path(name).read_text() == "edited meanwhile"


def test_an_earlier_result_is_replaced_and_a_script_is_not_guarded(loads):
    with guarding_files(is_one_command=True):
        check_writable(loads)
        write_atomically(loads, "results")
    read_document(loads)
    write_atomically(loads, "the script's")
    assert loads.read_text() == "the script's"


def test_consent_is_for_one_write_over_the_file_as_it_stood(loads):
    with guarding_files(is_one_command=False):
        read_document(loads)
        consent(loads)
        loads.write_text("edited after the question")
        assert objection(loads)
        consent(loads)
        write_atomically(loads, "agreed")
        assert objection(loads) and loads.read_text() == "agreed"


def test_a_write_keeps_links_and_modes(loads):
    alias = ALIASES["symlink"](loads)
    loads.chmod(0o640)
    mode = loads.stat().st_mode
    write_atomically(alias, "new")
    assert alias.is_symlink() and (loads.read_text(), loads.stat().st_mode) == ("new", mode)


WRITER = """
import os, pathlib, sys
from tieline.engine.files.documents import atomic_path
if sys.argv[1] == "named":
    os.O_TMPFILE = 0  # opening the folder then fails, as on a drive with no nameless files
with atomic_path(pathlib.Path("loads.csv")) as scratch:
    scratch.write_text("half")
    print(flush=True)
    input()
"""


@pytest.mark.parametrize("scratch", ["usual", "named"])
def test_a_killed_write_leaves_the_old_file_and_in_the_end_nothing_else(loads, scratch):
    def names_after_a_later_write():
        for path in Path().iterdir():
            os.utime(path, (0, 0))
        check_writable(loads)
        return sorted(path.name for path in Path().iterdir())

    Path(".tieline-notes.txt").touch()
    is_named = scratch == "named" or sys.platform != "linux"
    command = [sys.executable, "-c", WRITER, scratch]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as writer:
        assert writer.stdout.readline()
        assert len(names_after_a_later_write()) == 2 + is_named  # a live one is left alone
        writer.kill()
    assert len(list(Path().iterdir())) == 2 + is_named
    assert names_after_a_later_write() == [".tieline-notes.txt", "loads.csv"]
    assert loads.read_text() == "mine"


def test_a_file_that_another_program_holds_is_named_as_the_cause(loads, monkeypatch):
    def as_with_excel(path, flags, *rest, opened=os.open):
        if Path(path).name == loads.name:
            raise PermissionError(errno.EACCES, "Permission denied")
        return opened(path, flags, *rest)

    if sys.platform != "win32":  # where holding it open is enough
        monkeypatch.setattr(os, "open", as_with_excel)
    with loads.open(), pytest.raises(InputError, match=r"open in another program.*Close it"):
        write_atomically(loads, "results")
    assert [path.read_text() for path in Path().iterdir()] == ["mine"]
