"""What a script may and may not make the engine do. Every path is in the test's own folder."""

import random
import re

import pytest

from tests.engine.grid.formats.opendss.feeders import (
    BASES,
    LOOPS,
    TRUNK,
    answer_of,
    flow_of,
    network_of,
    own_answer,
)
from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document, read_document
from tieline.engine.grid.flow.opendss.context import new_context
from tieline.engine.grid.formats.opendss.filtering import Statement
from tieline.engine.grid.formats.opendss.folders import PackedFiles
from tieline.engine.grid.formats.opendss.reader import surveyed_apart
from tieline.engine.grid.formats.opendss.script import Script
from tieline.engine.grid.formats.opendss.vocabulary import COMMANDS, OPTIONS, PROPERTIES
from tieline.engine.grid.formats.registry import load_network, with_companions

HARMLESS_TO_SKIP = """\
export voltages {out}
exp currents {out}
save circuit dir={folder}/saved
show voltages
sh losses
plot circuit
dump debug
fileedit {out}
doscmd echo hello > {out}
alignfile {out}
set datapath={folder}
set editor={folder}/editor tracecontrol=yes log=yes recorder=yes querylog=yes demand=yes
new loadshape.day npts=2 mult=[1 2] action=dblsave
new loadshape.file mult=(file={out})
new monitor.m line.a 1 action=save
new energymeter.m line.a 1 save
~ act=zonedump
batchedit energymeter..* action=save
energymeter.m.action=save
new generator.g bus1=a kv=12.47 kw=0 debugtrace=yes shaftmodel={folder}/library
"""


def statements_of(text):
    document = Document("fuzz.dss", text.encode())
    return [each.text for each in Script(document, PackedFiles(document)).filter.statements]


def test_a_script_that_would_write_files_writes_none_and_keeps_its_figures(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (kept := tmp_path / "kept.txt").write_text("mine")
    outputs = HARMLESS_TO_SKIP.format(out=kept, folder=tmp_path)
    (master := tmp_path / "m.dss").write_text(f"{TRUNK}{BASES}{outputs}solve\n{outputs}")
    network = load_network(str(master))
    assert answer_of(flow_of(network)) == own_answer(TRUNK + BASES)
    assert set(tmp_path.iterdir()) == {kept, master} and kept.read_text() == "mine"
    for name in ("export", "save", "show", "plot", "set editor", "action=", "debugtrace="):
        assert name in " ".join(network.notes)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("new generator.g bus1=a usermodel=library", "library"),
        ("new generator.g bus1=a userm=library", "library"),
        ("new generator.g bus1=a d=1 library", "library"),
        ("new generator.g bus1=a\n~ d=1 library", "library"),
        ("batchedit generator..* UserModel=library", "library"),
        ("new capcontrol.c\nusermodel=library", "library"),
        ("new xycurve.c points=(file=x.csv)", "names a file"),
        ("var @v=(file=x.csv)\nnew xycurve.c yarray=@v", "names a file"),
        ("new xycurve.c csv=x.csv", "names a file"),
        ("new loadshape.s useactual=y\nload.a.yearly=s", "sets this load's kW"),
        ("new upfc.u", "class 'upfc'"),
        ("reduce", "would change the network"),
        ("new line.x phases=99999", "up to 100"),
        ("new line.x colour=red", "no property 'colour'"),
        ("frobnicate", "not an OpenDSS command"),
        ("redirect fuzz.dss", "circle"),
        ("redirect nowhere.dss", "was not found"),
    ],
)
def test_what_cannot_be_skipped_is_refused_with_its_place(line, cause):
    with pytest.raises(InputError, match=rf"fuzz.dss, line [78]: .*{cause}"):
        statements_of(TRUNK + line)


def test_redirects_that_circle_or_multiply_end(tmp_path):
    (tmp_path / "a.dss").write_text("redirect sub\\B.DSS")
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/b.dss").write_text("compile ../A.dss")
    with pytest.raises(InputError, match="circle"):
        load_network(str(tmp_path / "a.dss"))
    for number in range(20):
        (tmp_path / f"{number}.dss").write_text(f"redirect {number + 1}.dss\n" * 9 * (number < 19))
    with pytest.raises(InputError, match="too many times"):
        load_network(str(tmp_path / "0.dss"))


def test_a_study_carries_nothing_but_the_network(tmp_path):
    (tmp_path / "notes.txt").write_text("top secret\n! secret")
    (tmp_path / "xy.csv").write_text("a,1,2\nsecret,3,4\nsecret")
    (tmp_path / "other.csv").write_text("secret,3,4")
    (master := tmp_path / "m.dss").write_text(
        f"{TRUNK}redirect notes.txt\nbuscoords other.csv\nbuscoords xy.csv\n"
        "new loadshape.s csvfile=other.csv\nsolve\nredirect other.csv"
    )
    companions = with_companions(read_document(master)).companions
    assert {file.name: file.data for file in companions} == {
        "notes.txt": b"top",
        "xy.csv": b"a,1.0,2.0\n",
    }


def test_a_compile_that_takes_too_long_is_stopped():
    with pytest.raises(InputError, match="was stopped"):
        surveyed_apart([Statement("new circuit.c", "")], "slow.dss", limit_s=0.01)


def test_the_names_are_the_engines_own_in_its_order():
    context = new_context()
    context.Text.Command = "new circuit.c"
    known = context.Executive
    assert tuple(known.Command(n + 1).lower() for n in range(known.NumCommands)) == COMMANDS
    assert tuple(known.Option(n + 1).lower() for n in range(known.NumOptions)) == OPTIONS
    for kind in ("line", "load", "transformer", "generator", "linecode", "capacitor"):
        context.Text.Command = f"new {kind}.x"
        names = context.ActiveCircuit.ActiveDSSElement.AllPropertyNames
        assert tuple(map(str.lower, names)) == PROPERTIES[kind]


def test_every_way_of_writing_a_value_means_what_it_does_to_opendss():
    text = f"""{TRUNK}
        NEW object=Line.b Bus1 = a.1.2.3, bus2="b" lineco=three len=(4 2 /)  // two
        New Line.c b c R1=0.2 0.4 0.6 {{1 0.2 +}} ! by position
        more length=2
        var @kw=350
        new load.b phases=1 bus1=c.1.2 conn=delta kv=12.47 kw=@kw pf=0.9
        load.b.kvar=120 model=2
        batchedit load..* vminpu=0.8
        select line.b
        ~ length=5
        set loadmu=1.2
        {BASES}"""
    assert answer_of(flow_of(network_of(text))) == own_answer(text)


def test_fuzzed_scripts_give_only_listed_words_as_the_engine_itself_splits_them():
    chance, parser = random.Random(17), new_context().Parser
    lines = (LOOPS + HARMLESS_TO_SKIP.format(out="out", folder="folder")).splitlines()
    pieces = [
        *"=\"'[](){}!,~@. \t\n\x0b\x85\u2028",
        "//",
        "/*",
        "*/",
        " file=x",
        " userm=x",
        " act",
    ]
    commands = {"new", "edit", "batchedit", "set", "open", "close", "enable", "disable"}
    commands |= {"calcvoltagebases", "makebuslist", "setloadandgenkv", "allocateloads", "setkvbase"}
    banned = re.compile("usermodel|shaftmodel|.*file|action|debugtrace|datapath|editor|log|trace.*")
    passed = 0
    for _ in range(4000):
        text = "\n".join(chance.choices(lines, k=2))
        for _ in range(chance.randint(1, 4)):
            at = chance.randrange(len(text) + 1)
            piece = chance.choice([*pieces, chance.choice(COMMANDS), chance.choice(lines)])
            text = text[:at] + piece + text[at + chance.choice((0, 0, 1, 3)) :]
        try:
            statements = statements_of(f"new circuit.c\n{text}")
        except InputError:
            continue
        for statement in statements[1:]:
            passed += 1
            parser.CmdString = statement
            words = []
            while (word := (parser.NextParam, parser.StrValue))[1]:
                words.append(word)
            (_, command), *rest = words
            assert command in commands, text
            assert not any(banned.fullmatch(name) or "=" in value for name, value in rest), text
            if command in ("new", "edit", "batchedit"):
                names = PROPERTIES.get(rest[0][1].partition(".")[0], ())
                assert all(name in names for name, _ in rest[1:]), text
    assert passed > 500
