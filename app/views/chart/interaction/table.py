"""The data behind a chart, as a table."""

import numpy as np

from tieline.app.views.chart.content import Content
from tieline.app.views.chart.paint.legend import in_reading_order
from tieline.app.views.chart.scaling.scales import clock
from tieline.engine.core.arrays import Floats

_Column = tuple[str, Floats, Floats]


def content_table(content: Content) -> tuple[list[str], list[list[object]]]:
    """A row for each x and a column for each series; or, with points, a row for each point."""
    if content.points or content.segments:
        return _points_table(content)
    columns = _columns(content)
    x = np.unique(np.concatenate([np.empty(0), *(along for _, along, _ in columns)]))
    table = np.full((len(x), len(columns)), np.nan)
    for number, (_, along, values) in enumerate(columns):
        table[np.searchsorted(x, along), number] = values
    firsts = (x.astype(int) if content.whole_x else x).tolist()
    if content.clock_x:
        firsts = [clock(at_s, seconds=True) for at_s in firsts]
    rows = [[first, *row] for first, row in zip(firsts, table.tolist(), strict=True)]
    return [content.x_label, *(heading for heading, _, _ in columns)], rows


def _columns(content: Content) -> list[_Column]:
    def heading(label: str, part: str = "") -> str:
        return ": ".join(filter(None, (label, content.y_label, part)))

    columns: list[_Column] = []
    for series in in_reading_order(content.series):
        columns.append((heading(series.label), series.x, series.own_y))
        if series.crossed is not None and series.crossed.any():
            columns.append(
                (f"{series.label}: {content.cross_label}", series.x, series.crossed.astype(float))
            )
    for band in content.bands:
        columns.append((heading(band.label, "low"), band.x, band.low))
        columns.append((heading(band.label, "high"), band.x, band.high))
    return columns


def _points_table(content: Content) -> tuple[list[str], list[list[object]]]:
    x, y = content.x_label, content.y_label
    rows: list[list[object]] = []
    for points in content.points:
        absent = np.full(len(points.x), np.nan)
        columns = (points.x, points.x_error, points.y, points.y_error)
        table = np.column_stack([absent if column is None else column for column in columns])
        names = points.names or ("",) * len(table)
        rows += [
            [points.label, name, *row] for name, row in zip(names, table.tolist(), strict=True)
        ]
    ends = [(one.label, one.x.ravel(), one.y.ravel()) for one in content.segments]
    for label, along, values in (*ends, *_columns(content)):
        pairs = zip(along.tolist(), values.tolist(), strict=True)
        rows += [[label, "", across, np.nan, up, np.nan] for across, up in pairs]
    return ["Series", "Point", x, f"{x}: ±", y, f"{y}: ±"], rows
