"""Reading a year of quarter-hours with a column for each bus of 135b8f, beside pandas."""

import io
import tracemalloc
import zipfile
from collections.abc import Callable
from functools import partial

import numpy as np
import openpyxl
import pandas as pd

from benchmarks.measure import interleaved_s, report
from tieline.engine.files.documents import Document
from tieline.engine.grid.formats.registry import load_network
from tieline.engine.grid.profiles.load_profile import read_profile

ROUNDS = 35_136
ROUNDS_FOR_READ_EXCEL = ROUNDS // 32
"""pandas reads this share of the workbook, and its time is scaled up."""


def as_xlsx(year: pd.DataFrame) -> bytes:
    """openpyxl writes the header and one row, which the rest are copied from: it is slow."""
    book, sample, whole = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    book.active.append(["time", *year.columns])
    book.active.append([year.index[0], *year.iloc[0]])
    book.save(sample)
    with (
        zipfile.ZipFile(sample) as old,
        zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as new,
    ):
        for name in old.namelist():
            text = old.read(name).decode()
            if name.endswith("sheet1.xml"):
                start, end = text.index('<row r="2"'), text.index("</sheetData>")
                before, _, after = text[start:end].replace('2"', '@"').partition("45292")
                rows = (
                    f"{before}{45292 + i / 96}{after}".replace("@", str(i + 2))
                    for i in range(len(year))
                )
                text = text[:start] + "".join(rows) + text[end:]
            new.writestr(name, text)
    return whole.getvalue()


def main() -> None:
    network = load_network("135b8f")
    read = partial(read_profile.__wrapped__, network=network)
    values = np.random.default_rng(0).uniform(0, 300, (ROUNDS, len(network.buses))).round(2)
    times = pd.date_range("2024-01-01", periods=ROUNDS, freq="15min", name="time")
    year = pd.DataFrame(values, times, network.buses.ids)
    csv, xlsx = Document("year.csv", year.to_csv().encode()), Document("year.xlsx", as_xlsx(year))
    part = as_xlsx(year[:ROUNDS_FOR_READ_EXCEL])

    works: dict[str, Callable[[], object]] = {
        "CSV: tieline": partial(read, csv),
        "CSV: pandas.read_csv": lambda: pd.read_csv(io.BytesIO(csv.data), parse_dates=[0]),
        "xlsx: tieline": partial(read, xlsx),
        "part": lambda: pd.read_excel(io.BytesIO(part)),
    }
    times_s = interleaved_s(works, repeats=3)
    whole_s = times_s.pop("part") * ROUNDS / ROUNDS_FOR_READ_EXCEL
    for name, taken_s in {**times_s, "xlsx: pandas.read_excel, from a part": whole_s}.items():
        report(name, taken_s, "s")
    tracemalloc.start()
    read(csv)
    report("CSV: tieline's peak memory", tracemalloc.get_traced_memory()[1] / 1e6, "MB")


if __name__ == "__main__":
    main()
