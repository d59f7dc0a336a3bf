import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables import rows
from tieline.engine.files.tables.number_table import read_table
from tieline.engine.files.tables.times.steps import even_steps
from tieline.engine.files.tables.units import split_heading

CLEAN = "time,a,b\n00:00,1234.5,-2\n00:15,0.25,30\n00:30,7,1000.75\n"
VALUES = {"a": [1234.5, 0.25, 7], "b": [-2, 30, 1000.75]}
GERMAN = CLEAN.replace(",", ";").replace(".", ",")
HEADER, *BODY = CLEAN.splitlines(keepends=True)


def read(text, encoding="utf-8"):
    return read_table(Document("t.csv", text.encode(encoding)))


def values(table):
    for column in table.columns:
        if len(column.values) and column.fault:
            raise InputError(column.fault)
    return {c.name: c.values.tolist() for c in table.columns if len(c.values)}


def timed(*times):
    return read("time;a\n" + "".join(f"{time};{row}\n" for row, time in enumerate(times))).timeline


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        GERMAN,
        CLEAN.replace(",", "\t"),
        CLEAN.replace(",", "|"),
        CLEAN.replace(",", " , "),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace("\n", ",,\n"),
        CLEAN.replace("\n", "\n\n,,\n"),
        CLEAN.replace(",", ",,"),
        CLEAN.replace("-", "−"),
        CLEAN.replace("-2", "(2)"),
        CLEAN.replace("0.25", "2.5E-01"),
        CLEAN.replace("1234.5", '"1,234.5"').replace("1000.75", '"1,000.75"'),
        CLEAN.replace("1234.5", "1'234.5"),
        GERMAN.replace("1234", "1.234"),
        GERMAN.replace("1234", "1\u202f234"),
        "\n".join('"' + line.replace(";", '","') + '"' for line in GERMAN.splitlines()),
        "".join("," + line for line in (HEADER, *BODY)),
        "sep=;\n" + GERMAN,
        "Feeder 7; north, 2024\nExported,2024-02-01\nMeter,1234\n\n" + CLEAN,
        "# from the historian\n" + CLEAN + "# end\n",
        HEADER + "hh:mm,kW,kW\n" + "".join(BODY),
        HEADER + "".join(reversed(BODY)),
        HEADER + BODY[0] + HEADER + BODY[1] + BODY[2],
        CLEAN + "\nTotal,1241.75,1028.75\nSource: the meter\n",
        CLEAN + ",1241.75,1028.75\n",
        "day," + HEADER + "".join("Monday," + line for line in BODY),
        "date," + HEADER + "".join("13.01.2024," + line for line in BODY),
        "date," + HEADER + "13.01.2024," + ",".join(BODY),
        "," + HEADER + "".join(f"{row}," + line for row, line in enumerate(BODY)),
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    table = read(text)
    assert values(table) == VALUES
    assert table.timeline.elapsed_s.tolist() == [0, 900, 1800]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "cp1252"])
def test_windows_encodings_keep_the_headings(encoding):
    assert values(read("Süd;Tête\n1,5;2\n", encoding)) == {"Süd": [1.5], "Tête": [2]}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("0,85\n1\n1,1", {"": [0.85, 1, 1.1]}),
        ("load\n12,5\n130,25", {"load": [12.5, 130.25]}),
        ("load\n-\n０.８\n0.9", {"load": [0.8, 0.9]}),
        ("2 MW,3 %\n1,50\n2,60", {"2": [1, 2], "3": [50, 60]}),
        ("1\n0.9", {"": [1, 0.9]}),
        ("17,18\n100,200\n110,210", {"17": [100, 110], "18": [200, 210]}),
        ("Title\n17;18\n100;200", {"17": [100], "18": [200]}),
        ("17\nkW\n100", {"17": [100]}),
        (",0,1\n0,5,6\n1,7,8", {"0": [5, 7], "1": [6, 8]}),
        ("0,1\n1,0.9\n2,0.8", {"": [1, 0.9, 0.8]}),
        ("a\n1\n2\n3\n2\n1\n9", {"a": [1, 2, 3, 2, 1]}),
        ("a\n1.050\n1.100", {"a": [1.05, 1.1]}),
        ("a;b\n1,050;2\n1,100;3", {"a": [1.05, 1.1], "b": [2, 3]}),
        ("a;b\n1.050;987\n1.100;3", {"a": [1050, 1100], "b": [987, 3]}),
        ('a,b\n"1,050",987\n"1,100",3', {"a": [1050, 1100], "b": [987, 3]}),
        ("a;b\n1.050;2\n1.100;3,5", {"a": [1050, 1100], "b": [2, 3.5]}),
        ("a;b\n1.050;2\n1.100;3.5", {"a": [1.05, 1.1], "b": [2, 3.5]}),
    ],
)
def test_the_whole_file_settles_what_one_row_cannot(text, expected):
    assert values(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("load\nca. 0.8\n0.9\n1", "'ca. 0.8' in row 2, column A is not a number"),
        ("load\n#DIV/0!\n0.9\n1", "'#DIV/0!' in row 2, column A is not a number"),
        ("", "no column of numbers"),
        ("a b\n1 2\n", "no column of numbers .*'1 2'"),
        (
            "a;b\n1.050;2\n1.100;3",
            "'1.050' in row 2, column A may have a decimal point or a thousands",
        ),
        ("a;b\n1.5;2\n1,5;3", "'1,5' in row 3, column A has a decimal comma, but '1.5' in row 2"),
        (CLEAN.replace("1234.5", "12x"), "'12x' in row 2, column B is not a number"),
        (CLEAN.replace("30\n", "inf\n"), "'inf' in row 3, column C is not a number"),
        (CLEAN.replace("30\n", "1e999\n"), "row 3, column C: the number is far too large"),
        (CLEAN.replace("0.25", "25%"), "only some cells of column B are in %"),
        (CLEAN.replace("0.25", "0,25"), "column D"),
        (CLEAN.replace("0.25", '"0.25'), "row 3 has a quotation mark that is not closed"),
        (CLEAN.replace("00:15", "noon"), "'noon' in row 3, column A is not a time"),
        (CLEAN.replace("00:00", "noon"), "'noon' in row 2, column A is not a time"),
        (CLEAN.replace("00:15", "00:75"), "'00:75' in row 3, column A is not a date or a time"),
        (CLEAN.replace("00:30", "00:15"), "row 4, column A is the same as that in row 3"),
        (CLEAN + "00:20,1,1", "row 5, column A is earlier than that in row 4"),
        ("time,a\nQ1,1\nQ2,2", "column A"),
        ("time,a\n01/01/2024,1\n02/01/2024,2", "'02/01/2024' in row 3, column A is ambiguous"),
        ("time,a\n13/01/2024,1\n01/14/2024,2", "'01/14/2024' in row 3, column A is not a date"),
    ],
)
def test_a_refusal_names_the_cause_and_the_place(text, message):
    with pytest.raises(InputError, match=message):
        values(read(text))


@pytest.mark.parametrize(
    "times",
    [
        ("2024-01-02 23:45", "2024-01-03 00:00"),
        ("2024-01-02T23:45:00.000Z", "2024-01-03T00:00:00.000Z"),
        ("2024-01-02 23:45:00-05:00", "2024-01-03 00:00:00-05:00"),
        ("2024/1/2 23:45", "2024/1/2 24:00"),
        ("02.01.2024 23:45", "03.01.2024 00:00"),
        ("2.1.24 23.45", "3.1.24 0.00"),
        ("02/01/2024 23:45", "03/01/2024 00:00", "03/01/2024 00:15"),
        ("1/2/2024 11:45 PM", "1/3/2024 12:00 AM", "1/3/2024 12:15 AM"),
        ("02-Jan-24 23:45", "03-Jan-24 00:00"),
        ("Tuesday, January 2nd, 2024 11:45 p.m.", "Wednesday, January 3rd, 2024 12:00 a.m."),
        ("31. März 2024 23:45 Uhr", "1. April 2024 00:00 Uhr"),
        ("02.01.2024 23:45 - 03.01.2024 00:00", "03.01.2024 00:00 - 03.01.2024 00:15"),
        ("202401022345", "202401030000"),
        ("23:45-00:00", "00:00-00:15"),
        ("45293,98958333", "45294"),
        ("1704239100", "1704240000"),
        ("1704239100000", "1704240000000"),
    ],
)
def test_times_in_any_spelling_give_the_step_and_the_hour(times):
    timeline = timed(*times)
    assert even_steps(timeline).at.tolist() == list(range(len(times)))
    assert (timeline.step_s, timeline.start_hour) == (900, 23.75)


@pytest.mark.parametrize(
    "clock",
    [
        "01:00 01:30 03:00 03:30",
        "01:30 02:00 02:30 02:00 02:30 03:00",
        "01:30 02:00 02:00 02:30 02:30 03:00",
        "03:00 02:30 02:00 02:30 02:00 01:30",
        "02:00+02:00 02:30+02:00 02:00+01:00 02:30+01:00",
    ],
)
def test_a_clock_change_is_neither_a_gap_nor_a_mistake(clock):
    timeline = timed(*(f"2024-10-27 {time}" for time in clock.split()))
    assert timeline.step_s == 1800
    assert even_steps(timeline).at.tolist() == list(range(len(clock.split())))


def test_a_missing_hour_by_day_is_a_gap_and_an_odd_step_is_refused():
    assert even_steps(timed("12:00", "12:30", "14:00", "14:30")).at.tolist() == [0, 1, 4, 5]
    with pytest.raises(
        InputError, match="row 5 is 20 min after row 4, and the usual step is 30 min"
    ):
        even_steps(timed("12:00", "12:30", "13:00", "13:20"))
    with pytest.raises(InputError, match="too much to fill"):
        even_steps(timed("2024-01-01", "2024-01-02", "2042-01-03"))


@pytest.mark.parametrize(
    ("heading", "name", "unit"),
    [
        ("Bus 7 (kW)", "Bus 7", "kW"),
        ("7 [MW]", "7", "MW"),
        ("p_mw", "p", "MW"),
        ("kW_7", "7", "kW"),
        ("load in p.u.", "load", "pu"),
        ("load%", "load", "%"),
        ("Tiverton", "Tiverton", None),
        ("Kew", "Kew", None),
    ],
)
def test_a_heading_is_split_into_name_and_unit(heading, name, unit):
    assert split_heading(heading) == (name, unit)


@pytest.mark.parametrize(
    ("limit", "text"),
    [("MAX_ROUNDS", "1\n" * 1200), ("MAX_BUSES", "1," * 1200), ("MAX_PROFILE_CELLS", "1;2\n" * 60)],
    ids=["rows", "columns", "cells"],
)
def test_a_table_past_a_limit_is_refused(monkeypatch, limit, text):
    monkeypatch.setattr(rows, limit, 100)
    with pytest.raises(InputError, match="over the limit of 100 "):
        read(text)


def test_empty_rows_under_a_table_do_not_count_towards_the_limit():
    assert values(read(CLEAN + ",,\n" * 1_048_000)) == VALUES


@given(
    st.lists(
        st.lists(st.integers(-(10**9), 10**9), min_size=2, max_size=2), min_size=1, max_size=5
    ),
    st.sampled_from([",", ";", "\t"]),
    st.sampled_from([("", "."), ("", ","), (",", "."), (".", ","), (" ", ","), ("'", ".")]),
    st.integers(0, 4),
)
def test_numbers_come_back_as_written_or_are_called_ambiguous(wholes, separator, marks, decimals):
    written = np.array(wholes) / 10**decimals
    style = str.maketrans({",": marks[0], ".": marks[1]})
    lines = [
        separator.join(f'"{v:,.{decimals}f}"'.translate(style) for v in row) for row in written
    ]
    try:
        found = values(read("\n".join([f"a{separator}b", *lines])))
    except InputError as error:
        assert "nothing in the file tells which" in str(error)
    else:
        assumed = any(
            "Assumed" in note for note in read("\n".join([f"a{separator}b", *lines])).notes
        )
        is_right = found == {"a": written[:, 0].tolist(), "b": written[:, 1].tolist()}
        assert is_right or assumed or (separator, marks[0], decimals) == (",", ".", 0)
