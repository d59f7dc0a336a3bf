"""Each kind of table that people have, in many of its forms."""

import io
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np
import openpyxl
import pytest

from tieline.engine.core.errors import InputError
from tieline.engine.files.documents import Document
from tieline.engine.files.tables.choices import ColumnChoice, InDoubt, TableChoices
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.network import NumberedLoads
from tieline.engine.grid.profiles.load_profile import read_profile

PLAIN = load_network("33b1f")
NAMES = {"24": "Bakery", "25": "Mill"}
NETWORK = replace(
    PLAIN, buses=replace(PLAIN.buses, names=tuple(NAMES.get(bus, "") for bus in PLAIN.buses.ids))
)
BASE = NETWORK.buses.load_kva
TIMES = ("2024-03-14 10:00", "2024-03-14 10:15", "2024-03-14 10:30")
TOTAL_KW = [2200, 2800, 3300]
BUS_KW = {"24": [250, 300, 350], "25": [400, 380, 360]}


def read(text, network=NETWORK, name="load.csv", **choices):
    data = text if isinstance(text, bytes) else text.encode()
    return read_profile(Document(name, data), network, TableChoices(**choices))


def loads(profile):
    return np.array([profile.load_kva(number + 1) for number in range(profile.rounds)])


def totals(profile):
    return loads(profile).real.sum(axis=1)


def at_bus(profile, bus):
    return loads(profile)[:, NETWORK.buses.index[bus]]


def timed(header, *rows):
    """A table with a time before each row. The header's lines are whole."""
    return "\n".join([header, *(f"{when},{row}" for when, row in zip(TIMES, rows, strict=True))])


def lines(*parts):
    return "\n".join(p if isinstance(p, str) else "\n".join(p) for p in parts)


def joined(*cells):
    return ",".join(",".join(map(str, c)) if not isinstance(c, str) else c for c in cells)


def workbook(rows, formats=None, title="Sheet"):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.title = title
    for row in rows:
        book.active.append(row)
    for column, shown in (formats or {}).items():
        for cell in book.active[column][1:]:
            cell.number_format = shown
    book.save(saved)
    return saved.getvalue()


IN_MW = ("2.2", "2.8", "3.3")


@pytest.mark.parametrize(
    "heading",
    [
        *["LoadMW", "loadMw", "LOADMW", "loadmw", "MWLoad", "MW_total"],
        *["PMW", "P_MW", "SUB.FDR.MW", "sub/fdr/MW/avg"],
        *["Load（MW）", "负荷（MW）", "负荷MW", "負荷【ＭＷ】", "负荷(兆瓦)"],
        *["Нагрузка_МВт", "Load㎿", "TotalLoadMWAvg"],
        *("Load (MW avg)", "Load [avg. MW]", "Feeder MW total", "Мощность (МВт)", "Load/MW"),
        *("Leistung in Megawatt", "Puissance en MW", "11 kV feeder MW", "Feeder (11 kV) MW"),
        *("Demand (MWh/h)", "Load <MW>", "Feeder 12 (MW)", "Load 2 (MW)", "MW (15 min mean)"),
        *("Load (M W)", "Load in mega-watts"),
        *('"Load, MW"', "Total Load [MW] - Actual", "Carga (MWmed)", "Feeder A MW", "mw"),
    ],
)
def test_a_unit_is_found_anywhere_in_a_heading(heading):
    profile = read(timed(f"time,{heading}", *IN_MW))
    assert totals(profile) == pytest.approx(TOTAL_KW)
    said = "read as MW for the whole network; the peak is 3,300 kW, 0.89 of the base load."
    assert profile.notes[0].endswith(said)


@pytest.mark.parametrize(
    "text",
    [
        timed("Feeder 12 load MW\n\ntime,value", *IN_MW),
        timed("Нагрузка фидера, МВт\ntime,value", *IN_MW),
        timed("Tag,SUB.FDR.MW\nExported,today\n\ntime,value", *IN_MW),
        timed("Unit:,MW\ntime,value", *IN_MW),
        timed("Feeder,12\ntime,MW", *IN_MW),
        timed("time,value\n,[MW]", *IN_MW),
        timed("time,value", *IN_MW) + "\nAll values in MW",
        timed("time,value", "2.2 MW", "2.8 MW", "3.3 MW"),
        timed("time,value", "2.2 МВт", "2.8 МВт", "3.3 МВт"),
        timed("time,value,unit", "2.2,MW", "2800,kW", "3.3,MW"),
        timed("time,UOM,value", "kWh,550", "kWh,700", "kWh,825"),
        timed("time,value,", "2.2,MW", "2.8,MW", "3.3,MW"),
        timed("time,Energie (kW·h)", 550, 700, 825),
        timed("time,Потребление кВт·ч", 550, 700, 825),
        timed("time,kWhDelivered", 550, 700, 825),
        timed("time,需要(万kW)", 0.22, 0.28, 0.33),
        timed("time,Temp,Load (MW),Humidity (%)", "6,2.2,80", "7,2.8,81", "9,3.3,70"),
        timed("time,Price (EUR/MWh),Load (MW)", "60,2.2", "70,2.8", "90,3.3"),
        timed("time,GHI (W/m²),Load (kW),Wind (m/s)", "0,2200,3", "7,2800,4", "9,3300,5"),
        timed("time,V (kV),I (A),P (MW),cos phi", "11,120,2.2,.9", "11,150,2.8,.9", "11,170,3.3,1"),
        timed("time,Load (MW),Solar (MW)", "2.2,0", "2.8,0.1", "3.3,0.2"),
        timed("time,meter,Load (MW),quality", "12,2.2,1", "12,2.8,1", "12,3.3,0"),
        timed("Load in MW\ntime,load,temperature", "2.2,6", "2.8,7", "3.3,9"),
        "time,10:00,10:15,10:30\nload (MW),2.2,2.8,3.3\ntemperature,6,7,9",
        lines("time,variable,value", [f"{t},{v}" for t, mw in zip(TIMES, IN_MW, strict=True)
                                      for v in (f"load_mw,{mw}", "temperature,6")]),
    ],
)  # fmt: skip
def test_the_whole_networks_load_is_found_with_its_unit_among_other_things(text):
    assert totals(read(text)) == pytest.approx(TOTAL_KW)


@pytest.mark.parametrize(
    ("shown", "values"),
    [
        ('0.0 "MW"', [2.2, 2.8, 3.3]),
        (r"0.00\ \M\W", [2.2, 2.8, 3.3]),
        ('#,##0" kW";[Red]-#,##0" kW"', TOTAL_KW),
        ('0.0," MW"', TOTAL_KW),
        ("0 [$kWh]", [550, 700, 825]),
        ('0.0"%"', [100 * kw / 3715 for kw in TOTAL_KW]),
    ],
)
def test_a_cells_number_format_may_give_the_unit(shown, values):
    rows = [[datetime.fromisoformat(t), value] for t, value in zip(TIMES, values, strict=True)]
    data = workbook([["time", "load"], *rows], {"B": shown})
    assert totals(read(data, name="load.xlsx")) == pytest.approx(TOTAL_KW)


def long_form(header, row):
    pairs = [(at, bus) for at in range(3) for bus in BUS_KW]
    return [header, *(row.format(t=TIMES[at], at=at, bus=bus, name=NAMES[bus], kw=BUS_KW[bus][at],
                                 mw=BUS_KW[bus][at] / 1000) for at, bus in pairs)]  # fmt: skip


def by_series(rows):
    return [rows[0], *rows[1::2], *rows[2::2]]


WIDE = ("250,400", "300,380", "350,360")


@pytest.mark.parametrize(
    "text",
    [
        *(
            timed(f"time,{each.format(24)},{each.format(25)}", *WIDE)
            for each in (
                *["active_power_node_{}", "P_{}", "P{}", "load_{}"],
                *["Bus{}_kW", "bus.{}.p_kw", "activePowerBus{}"],
                *("Load at bus {} (kW)", "Knoten {} Wirkleistung", "{} kW avg", "Nodo {}", "N{}"),
            )
        ),
        timed("time,Bakery load (kW),P_Mill", *WIDE),
        timed("time,24,25\n,P [kW],P [kW]", *WIDE),
        timed("unit,kW,kW\ntime,24,25", *WIDE),
        timed("bus,24,25\nquantity,P,P\ntime,,", *WIDE),
        timed("Readings\n,Bakery,Mill\n,Load,Load\ntime,kW,kW", *WIDE),
        timed("time,24,unit,25,unit", "250,kW,0.4,MW", "300,kW,0.38,MW", "350,kW,0.36,MW"),
        lines(long_form("time,bus,kW", "{t},{bus},{kw}")),
        lines(by_series(long_form("node_id,timestamp,p_mw", "{bus},{t},{mw}"))),
        lines(long_form("time,value,customer,unit,status", "{t},{mw},{name},MW,ok")),
        lines(long_form("time,Anschluss,Messwert (kW)", "{t},Bus {bus},{kw}")),
        lines(long_form("time,kW,id", "{t},{kw},{bus}")),
        lines("Details,Values,", long_form("time,bus,k W", "{t},{bus}.0,{kw}")),
        lines(long_form("step,bus,load", "{at},{bus},{kw}")),
        lines(by_series(long_form("time,where,kW", "10:{at}0,{name},{kw}"))),
        lines("time,bus,kW", long_form("", "{t},{bus},{kw}")[:0:-1]),
        lines(long_form("Zeit;Knoten;Leistung [MW]", "{t};{bus};{mw}")).replace("0.", "0,"),
        "bus,10:00,10:15,10:30\n24,250,300,350\n25,400,380,360",
        lines(joined("", TIMES), "Bakery,250,300,350\nMill,400,380,360"),
        "bus,date,unit,10:00,10:15,10:30\n24,2024-03-14,kW,250,300,350\n"
        "25,2024-03-14,MW,.4,.38,.36",
    ],
)
def test_a_series_for_each_bus_is_found_however_the_table_is_laid_out(text):
    expected = np.array([BASE] * 3)
    for bus, kw in BUS_KW.items():
        expected[:, NETWORK.buses.index[bus]] *= np.array(kw) / 420
    assert loads(read(text)) == pytest.approx(expected)


@pytest.mark.parametrize(
    "text",
    [
        "18 (kW),18 (kvar),2 (kW),2 (kVAr)\n80,500,70,-10",
        "P_18,Q_18,P_2,Q_2\n80,500,70,-10",
        "active_power_node_18,active_power_node_2,reactive_power_node_18,reactive_power_node_2\n"
        "80,70,500,-10",
        "Loads in MW\nP18,Q18,P2,Q2\n0.08,0.5,0.07,-0.01",
        "Time,18,,2,\n,P [MW],Q [MVAR],P [MW],Q [MVAR]\n00:00,0.08,0.5,0.07,-0.01",
        "18,18,2,2\nP,Q,P,Q\n80,500,70,-10",
        ",P (kW),,Q (kvar),\ntime,18,2,18,2\n00:00,80,70,500,-10",
        ",Bus 18,,Bus 2,\n,P,Q,P,Q\ntime,kW,kvar,MW,Mvar\n00:00,80,500,0.07,-0.01",
        "time,bus,p_mw,q_mvar\n00:00,18,0.08,0.5\n00:00,2,0.07,-0.01",
        "bus,P (kW),Q (kvar)\n18,80,500\n2,70,-10",
        "time,bus,value,unit\n0:00,18,80,kW\n0:00,18,500,kvar\n0:00,2,70,kW\n0:00,2,-10,kvar",
        "time,bus,type,value\n0:00,18,P,80\n0:00,18,Q,500\n0:00,2,P,70\n0:00,2,Q,-10",
        "time,18 kWh,18 kvarh,2 kWh,2 kvarh\n0:00,40,250,35,-5\n0:30,40,250,35,-5",
    ],
)
def test_reactive_power_is_used_where_it_is_given(text):
    profile = read(text)
    assert [at_bus(profile, bus)[0] for bus in ("18", "2", "3")] == pytest.approx(
        [80 + 500j, 70 - 10j, 90 + 40j]
    )


def test_the_whole_networks_reactive_power_is_shared_as_its_base_is():
    load_kva = read("P (MW),Q (Mvar)\n3.715,1.15").load_kva(1)
    assert load_kva == pytest.approx(BASE.real + 0.5j * BASE.imag)


@pytest.mark.parametrize("text", ["30 (kW)\n100\n-1000", "30 (pu)\n0.5\n-5"])
def test_a_column_that_goes_negative_keeps_its_base_kvar(text):
    profile = read(text)
    assert at_bus(profile, "30") == pytest.approx([100 + 600j, -1000 + 600j])
    assert "net of generation" in " ".join(profile.notes)


def days_of(header, row, per_day, days=(13, 14)):
    """Two days of rows whose load counts up from 3,000 kW."""
    moments = [
        datetime(2024, 1, day) + timedelta(days=period / per_day)
        for day in days
        for period in range(per_day)
    ]
    return lines(header, [row.format(t=t, p=n % per_day + 1, z=n % per_day, kw=3000 + n, n=n,
                                     q=n % 4 + 1) for n, t in enumerate(moments)])  # fmt: skip


def across(per_day, heading, first="date", day="2024-01-{}", end=False, rest=("", "")):
    slots = [datetime(2024, 1, 1) + timedelta(days=(p + end) / per_day) for p in range(per_day)]
    headings = [heading.format(t=t, p=p + 1, z=p) for p, t in enumerate(slots)]
    return lines(
        joined(first, headings) + rest[0],
        [joined(day.format(13 + d), range(3000 + d * per_day, 3000 + (d + 1) * per_day)) + rest[1]
         for d in (0, 1)],
    )  # fmt: skip


@pytest.mark.parametrize(
    ("per_day", "text"),
    [
        (24, days_of("Year,Month,Day,Hour,kW", "{t:%Y,%m,%d},{z},{kw}", 24)),
        (48, days_of("date,period,kW", "{t:%F},{p},{kw}", 48) + "\nTotal,2352,292560"),
        (96, days_of("YY,MM,DD,HH,MM,kW", "{t:%y,%m,%d,%H,%M},{kw}", 96)),
        (24, days_of("YEAR,MO,DY,HR,kW", "{t:%Y,%m,%d,%H},{kw}", 24)),
        (24, days_of("date,hour,kW", "{t:%F},{z:02}-{p:02},{kw}", 24)),
        (48, days_of("date,period,kW", "{t:%F},SP{p},{kw}", 48)),
        (
            24,
            lines(
                "kW\ntime,2024-01-13,2024-01-14",
                [f"{h}:00,{3000 + h},{3024 + h}" for h in range(24)],
            ),
        ),
        (
            24,
            lines(
                "kW\nhour,13.01.2024,14.01.2024", [f"{h},{3000 + h},{3024 + h}" for h in range(24)]
            ),
        ),
        (24, days_of("kW,hour,day,month,year", "{kw},{z},{t:%d,%m,%Y}", 24)),
        (24, days_of("Year,Month,Day,Period,kW", "{t:%Y,%m,%d},{p},{kw}", 24)),
        (24, days_of("Year,Month,Day,Hour,kW", "{t:%Y,%b,%d},{z},{kw}", 24)),
        (24, days_of("year,day of year,hour,kW", "{t:%Y,%j},{z},{kw}", 24)),
        (96, days_of("Jahr;Monat;Tag;Stunde;Minute;kW", "{t:%Y;%m;%d;%H;%M};{kw}", 96)),
        (48, days_of("SETTLEMENT_DATE,SETTLEMENT_PERIOD,ND (kW)", "{t:%d-%b-%Y},{p},{kw}", 48)),
        (48, days_of("SettlementDate,SettlementPeriod,kW", "{t:%d/%m/%Y},{p},{kw}", 48)),
        (48, days_of("date,half hour,kW", "{t:%F},{p},{kw}", 48)),
        (48, days_of(",date,kW,period", "{n},{t:%F},{kw},{z}", 48)),
        (96, days_of("Datum;Viertelstunde;kW", "{t:%d.%m.%Y};{p};{kw}", 96)),
        (96, days_of("date,interval,kW", "{t:%Y%m%d},{p},{kw}", 96)),
        (96, days_of("date,hour,interval,kW", "{t:%F,%H},{q},{kw}", 96)),
        (96, days_of("date,time,kW", "{t:%F,%H%M},{kw}", 96)),
        (24, days_of("日期,负荷(kW)", "{t.year}年{t.month}月{t.day}日 {t:%H:%M},{kw}", 24)),
        (24, "In kW\n" + across(24, "{t:%H:%M}")),
        (48, across(48, "{t:%H:%M}", first="date (kW)")),
        (96, across(96, "{t:%H:%M} (kW)", rest=(",Total (kW)", ",99999"))),
        (24, "kW\n" + across(24, "{p}")),
        (24, "kW\n" + across(24, "HE{p:02}")),
        (24, "kW\n" + across(24, "Hour {z}", first="Year,Month,Day", day="2024,1,{}")),
        (48, across(48, "{p}", first="meter,date,unit", day="A7,{}/01/2024,kW")),
        (96, "kW\n" + across(96, "Q{p}", first="date,weekday", day="{}.01.2024,Sa")),
    ],
    ids=lambda value: str(value)[:40],
)
def test_days_and_their_times_are_read_in_any_arrangement(per_day, text):
    profile = read(text)
    assert totals(profile) == pytest.approx(3000 + np.arange(2 * per_day))
    assert (profile.round_s, profile.start_hour) == (86400 / per_day, 0)
    assert profile.start_date == date(2024, 1, 13)


@pytest.mark.parametrize(
    "text",
    [
        "kW\n" + across(24, "{t:%H:%M}", end=True),
        "kW\n" + across(24, "{t:%H:%M}", first="weekday", day="Day{}"),
        days_of("Month,Day,Hour,kW", "{t:%m,%d},{p},{kw}", 24),
        days_of("weekday,time,kW", "{t:%A,%H:%M},{kw}", 24),
        days_of("time,kW", "{t:%F} {p:02}:00,{kw}", 24).replace("24:00", "00:00"),
    ],
    ids=lambda value: value[:40],
)
def test_days_follow_each_other_with_no_year_or_with_times_at_the_end_of_each_step(text):
    profile = read(text)
    assert (profile.round_s, totals(profile)) == (3600, pytest.approx(3000 + np.arange(48)))


def test_a_workbook_may_have_a_row_for_each_day():
    rows = [[date(2024, 1, 13 + day), *(3 + (24 * day + np.arange(24)) / 1000)] for day in (1, 0)]
    data = workbook([["Date", *map(time, range(24))], *rows], title="Load in MW")
    assert totals(read(data, name="load.xlsx")) == pytest.approx(3000 + np.arange(48))


@pytest.mark.parametrize(("day", "periods"), [(date(2024, 3, 31), 46), (date(2024, 10, 27), 50)])
def test_the_day_of_a_clock_change_has_more_or_fewer_periods(day, periods):
    rows = [(day, p) for p in range(periods)] + [(day + timedelta(1), p) for p in range(48)]
    text = lines("date,period,kW", [f"{d},{p + 1},{3000 + n}" for n, (d, p) in enumerate(rows)])
    assert totals(read(text)) == pytest.approx(3000 + np.arange(periods + 48))


@pytest.mark.parametrize("seed", range(3))
def test_rows_in_any_order_are_sorted_and_copies_dropped(seed):
    header, *rows = days_of("time,kW", "{t},{kw}", 24).splitlines()
    profile = read(lines(header, np.random.default_rng(seed).permutation(rows + rows[:seed])))
    assert totals(profile) == pytest.approx(3000 + np.arange(48))
    assert "sorted" in " ".join(profile.notes)


@pytest.mark.parametrize(
    "minutes", [[60] * 5 + [15] * 3, [15] * 9 + [60] * 4, [60] * 2 + [15] * 8, [30] * 6 + [10] * 2]
)
def test_where_the_step_changes_power_and_energy_both_keep_their_meaning(minutes):
    starts = np.cumsum([0, *minutes[:-1]])
    rows = [
        (f"{at // 60}:{at % 60:02}", length) for at, length in zip(starts, minutes, strict=True)
    ]
    power = read(lines("time,kW", [f"{at},3000" for at, _ in rows]))
    energy = read(lines("time,kWh", [f"{at},{50 * length}" for at, length in rows]))
    for profile in (power, energy):
        assert (profile.round_s, totals(profile)) == (60 * min(minutes), pytest.approx(3000))
        assert "The step changes" in " ".join(profile.notes)
    assert energy.rounds * min(minutes) == sum(minutes)


LOADED = [bus for bus, kva in zip(NETWORK.buses.ids, BASE, strict=True) if kva]
HALF_KW = BASE[BASE != 0].real / 2
HALF = [3715 / 2]


@pytest.mark.parametrize(
    ("text", "flag", "choices", "total_kw"),
    [
        (timed("time,load", *IN_MW), "unit", {"unit": "mw"}, TOTAL_KW),
        (timed("time,load", *TOTAL_KW), "unit", {"unit": "kW"}, TOTAL_KW),
        ("load\n50\n100", "peak", {"peak_kw": 3000}, [1500, 3000]),
        ("Load (A)\n50\n100", "peak", {"peak_kw": 3000}, [1500, 3000]),
        ("Load (MVA)\n1\n2", "unit", {"unit": "MW"}, [1000, 2000]),
        ("Load (1000 kW)\n1\n2", "unit", {"unit": "MW"}, [1000, 2000]),
        ("Load kW (MW) [kWh]\n1\n2", "unit", {"unit": "MW"}, [1000, 2000]),
        ("Peak in MW and energy in kWh\nload\n1\n2", "unit", {"unit": "MW"}, [1000, 2000]),
        ("TOTALMWLOAD\n1\n1.2", "unit", {"unit": "MW"}, [1000, 1200]),
        ("Load (MW) error (%)\n1\n1.2", "unit", {"unit": "MW"}, [1000, 1200]),
        ("Load (GW)\n48\n64", "peak", {"peak_kw": 4000}, [3000, 4000]),
        ("Load (MW)\n30\n40", "peak", {"peak_kw": 4000}, [3000, 4000]),
        ("temperature\n0.5\n1", "column", {"column": "temperature"}, [1857.5, 3715]),
        ("Forecast (MW),Actual (MW)\n1,2", "column", {"column": "actual"}, [2000]),
        ("Forecast (MW),Actual\n1,2", "column", {"column": "B", "unit": "MW"}, [2000]),
        ("North (MW),South (MW)\n1,2", "column",
         {"columns": (ColumnChoice("North (MW)", "total"), ColumnChoice("South (MW)", "total"))},
         [3000]),
        ("time,type,MW\n0:00,plan,1\n0:00,actual,2", "column", {"column": "actual"}, [2000]),
        ("time,bus,plan,actual\n0:00,2,90,50\n0:00,3,90,40", "column",
         {"column": "actual"}, [3615]),
        (lines(joined(LOADED), joined([0.5] * 32)), "unit", {"unit": "pu"}, HALF),
        (lines(joined(LOADED), joined(HALF_KW / 1000)), "unit", {"unit": "MW"}, HALF),
        (lines(joined(LOADED), joined([50] * 32), joined([100] * 32)), "unit", {"unit": "%"},
         [1857.5, 3715]),
        ("time,18\n0:00,2", "unit", {"unit": "multiplier"}, [3805]),
        (lines(joined(range(32)), joined(HALF_KW)), "headings", {"headings": "load"}, HALF),
        (lines(joined([f"load_{n}" for n in range(32)]), joined(HALF_KW)), "headings",
         {"headings": "load"}, HALF),
        ("0,1,2\n50,45,60", "headings", {"headings": "load"}, [3560]),
        ("P1 (kW),P2 (kW),P3 (kW)\n900,900,900", "headings", {"column": "P1", "peak_kw": 5}, [5]),
        ("meter_2,meter_3\n50,40", "headings", {"headings": "bus"}, [3615]),
        ("time,feeder,kW\n0:00,2,50\n0:00,3,40", "headings", {"headings": "bus"}, [3615]),
        ("Pump,Oven\n50,40", "column",
         {"columns": (ColumnChoice("Pump", "bus", "2"), ColumnChoice("Oven", "bus", "2", "kW"))},
         [3705]),
    ],
    ids=lambda value: str(value)[:30],
)  # fmt: skip
def test_a_doubt_is_refused_with_the_choice_that_settles_it(text, flag, choices, total_kw):
    with pytest.raises(InDoubt, match=f"^load.csv: .*--profile-{flag}"):
        read(text)
    assert totals(read(text, **choices)) == pytest.approx(total_kw)


def test_a_unit_in_the_files_name_is_a_doubt_and_not_a_multiplier():
    with pytest.raises(InDoubt, match="--profile-unit MW"):
        read("value\n0.8\n0.9", name="feeder_MW.csv")


def test_a_size_in_a_title_or_a_word_that_ends_like_a_unit_is_no_unit():
    for text in (
        "Shape of a 5 MW feeder\nload\n0.5",
        "BMW\n0.5",
        "Share of peak MW\n\nload\n0.5",
        "weekend load\n0.5",
        "Feeder A\n0.5",
    ):
        assert totals(read(text)) == pytest.approx(HALF)


def test_numbers_of_loads_follow_the_networks_own_table_of_loads():
    bus = NETWORK.buses.index["24"]
    table = NumberedLoads(
        ("3", "7"), ("Oven", "Mixer"), np.array([bus, bus]), BASE[bus] * np.array([0.25, 0.75])
    )
    network = replace(NETWORK, numbered_loads=table)
    with pytest.raises(InDoubt, match="numbers of loads"):
        read("load_3,load_7\n10,20", network)
    assert at_bus(read("load_3,load_7\n10,20", network, headings="load"), "24").real == [30]
    assert at_bus(read("Oven (%),Mixer (%)\n200,0", network), "24").real == pytest.approx([210])


def test_a_table_of_pandapowers_loads_gives_what_pandapower_gives():
    import pandapower.networks
    import pandas as pd

    net, network = pandapower.networks.case33bw(), load_network("case33bw")
    load_mw = net.load.p_mw * np.linspace(0.5, 1.5, len(net.load))
    text = pd.DataFrame([load_mw, load_mw], index=[0, 1]).to_csv()
    with pytest.raises(InDoubt, match="load on the source"):
        read(text, network, unit="MW")
    load_kw = read(text, network, headings="load", unit="MW").load_kva(1).real
    buses = [network.buses.index[str(bus)] for bus in net.load.bus]
    assert load_kw[buses] == pytest.approx(1000 * load_mw.to_numpy())


def test_a_peak_scales_the_columns_and_leaves_other_buses():
    profile = read("24 (pu)\n0.5\n1", peak_kw=4135)
    assert at_bus(profile, "24").real == pytest.approx([420, 840])
    with pytest.raises(InputError, match="buses with no column draw 3,295 kW"):
        read("24 (pu)\n0.5\n1", peak_kw=3000)


def test_the_user_may_say_which_column_is_the_time_and_how_to_read_it():
    counted = read("n,kW\n0,3000\n30,3100", columns=(ColumnChoice("n", "time", unit="min"),))
    assert counted.round_s == 1800
    text = "date,kW\n01/01/2024,3000\n01/02/2024,3100"
    dated = read(text, columns=(ColumnChoice("date", unit="month first"),))
    assert dated.round_s == 86400
    assert read(text, columns=(ColumnChoice("date", "unused"),)).round_s is None


@pytest.mark.parametrize(
    ("text", "choices", "message"),
    [
        ("a,b\n1.5,2", {"column": "c"}, "unknown column 'c'.*a, b"),
        ("a\n1", {"unit": "hp"}, "unknown unit 'hp'"),
        (
            "a\n1",
            {"columns": (ColumnChoice("b", "total"),)},
            "column 'b', which the table does not",
        ),
        ("a\n1", {"columns": (ColumnChoice("a", "bus", "99"),)}, "unknown bus '99'"),
        ("date,period,kW\n2024-01-13,1,9\n2024-01-13,2,9", {}, "does not tell their length"),
        ("hour,2,3\nabout 1,50,60\n2,50,60\n3,50,60", {}, "'about 1' in row 2"),
        ("Year,Month,Day,kW\n2024,2,30,9", {}, "row 2 are not a date"),
        (timed("time,kW", 1, 2, 3) + f"\n{TIMES[0]},4", {}, "is the same as that in row 2"),
        (timed("time,Meter reading (kWh)", 90500, 91100, 91800), {}, "running total"),
        (timed("time,Mill import (kW)", 300, 320, 310), {}, "may be for 'Mill' alone"),
        (timed("time,Cumulative energy (kWh)", 0, 600, 1300), {}, "running total"),
        (
            "time (min),kWh\n" + "".join(f"{15 * n},{20 * n}\n" for n in range(100)),
            {},
            "running total",
        ),
        (timed("time,value,unit", "1,kW", "2,kWh", "3,kW"), {}, "mixes values in kW and kWh"),
        (timed("time,value (kW),unit", "1,MW", "2,MW", "3,MW"), {}, "not clear"),
        ("time,bus,kW\n0:00,99,5\n0:15,99,6", {}, "is named for a bus"),
    ],
)
def test_what_cannot_be_right_is_refused(text, choices, message):
    with pytest.raises(InputError, match=message):
        read(text, **choices)


@pytest.mark.parametrize(
    ("unit", "rows", "middle_kw"),
    [
        ("MW", (2.2, -999, 3.3), 2750),
        ("MW", (-1, -999.9, 3), 1000),
        ("kW", (2200, -9999, 3300), 2750),
        ("kW", (500, -999, 900), -999),
    ],
)
def test_a_loggers_mark_of_no_reading_is_a_gap(unit, rows, middle_kw):
    profile = read(timed(f"time,load ({unit})", *rows))
    assert totals(profile)[1] == pytest.approx(middle_kw)
    assert ("no reading" in " ".join(profile.notes)) == (middle_kw != rows[1])
