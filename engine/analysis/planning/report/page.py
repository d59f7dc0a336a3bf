"""The report as one self-contained HTML page, in markup that Qt can also lay out for a PDF."""

from base64 import b64encode
from dataclasses import replace
from html import escape
from pathlib import Path

from tieline.engine.analysis.planning.answers import Outages
from tieline.engine.analysis.planning.report import wording
from tieline.engine.analysis.planning.report.content import EditWorth, Report
from tieline.engine.analysis.planning.report.drawing import HEIGHT_PX, WIDTH_PX, drawing
from tieline.engine.analysis.planning.report.tables import (
    Listing,
    ListingColumn,
    outage_listing,
    states_listing,
    steps_listing,
)
from tieline.engine.core.errors import counted, listed
from tieline.engine.files.documents import write_atomically

HTML_SUFFIXES = (".html", ".htm")
_MOST_STEPS, _MOST_OUTAGES, _MOST_EDITS = 14, 4, 21
_STYLE = """
body { font-family: sans-serif; font-size: 11px; color: #18212e; background: #fff; }
h1 { font-size: 19px; margin: 0 0 2px 0; }
h2, h4 { font-size: 12px; margin: 8px 0 1px 0; color: #154a9e; }
p { margin: 2px 0; }
.lead { font-size: 14px; font-weight: bold; margin: 6px 0 2px 0; }
.caution { color: #8a4b00; }
.small { font-size: 10px; color: #566274; }
table { border-collapse: collapse; }
th, td { padding: 1px 5px; border-bottom: 1px solid #d3d9e2; vertical-align: top; }
th { color: #566274; font-size: 10px; vertical-align: bottom; }
"""
_BROWSER_STYLE = f"""
body {{ max-width: {WIDTH_PX}px; margin: 24px auto; padding: 0 12px; }}
img {{ max-width: 100%; height: auto; }}
@media screen and (min-width: 1000px) {{ body {{ zoom: 1.3; }} }}
@page {{ size: A4; margin: 9mm; }}
@media print {{ body {{ margin: 0 auto; padding: 0; }} tr {{ break-inside: avoid; }} }}
"""


def save_html(report: Report, path: Path) -> None:
    write_atomically(path, html_of(report).encode(errors="replace"))


def diagram_of(report: Report) -> str:
    return drawing(report.network, report.open_points.state, report.edited_lines)


def html_of(report: Report, diagram_source: str | None = None) -> str:
    """With `diagram_source`, for a reader that supplies the picture and is not a browser."""
    answer, price = report.open_points, report.energy_price
    style = _STYLE + _BROWSER_STYLE * (diagram_source is None)
    source = diagram_source or (
        f"data:image/svg+xml;base64,{b64encode(diagram_of(report).encode()).decode()}"
    )
    cautions = dict.fromkeys(
        (*report.left_out, *wording.cautions_of(answer), *wording.cautions_of(report.outages))
    )
    advice = wording.recommendation(answer, price)
    if report.edits:
        advice = f"Once the edits are made, {advice[:1].lower()}{advice[1:]}"
    most_steps = max(_MOST_STEPS - 2 * len(report.edits), _MOST_STEPS // 2)
    parts = [
        _element("h1", report.title),
        _element("p", advice, "lead"),
        _element("p", f"{_with_edits(report)} {wording.automation(answer)}".strip()),
        *(_element("p", f"Note: {caution}", "caution") for caution in cautions),
        f'<p><img src="{source}" width="{WIDTH_PX}" height="{HEIGHT_PX}" '
        'alt="The network, with the switches to close and to open"></p>',
        *_table(steps_listing(answer, price), most_steps, "pairs"),
        *_table(_states(report)),
        *_outages(report),
        *_edits(report),
        _element("h2", "Assumptions"),
        _element("p", _assumptions(report), "small"),
    ]
    head = f'<meta charset="utf-8">{_element("title", report.title)}<style>{style}</style>'
    body = "\n".join(filter(None, parts))
    if diagram_source is not None:  # Qt enlarges a heading whatever the style says
        body = body.replace("h2>", "h4>")
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head><body>\n{body}\n</body></html>\n'


def _element(tag: str, text: str, role: str = "") -> str:
    opening = f'{tag} class="{role}"' if role else tag
    return f"<{opening}>{escape(text)}</{tag}>" if text else ""


def _table(
    listing: Listing, most: int | None = None, things: str = "", lead: str = ""
) -> list[str]:
    if not listing.rows:
        return []
    sides = ["left" if column.decimals is None else "right" for column in listing.columns]

    def line(tag: str, texts: list[str]) -> str:
        cells = zip(sides, map(escape, texts), strict=True)
        return "<tr>" + "".join(f'<{tag} align="{s}">{text}</{tag}>' for s, text in cells) + "</tr>"

    rows = [line("th", [column.title for column in listing.columns])]
    rows += [line("td", texts) for texts in listing.texts()[:most]]
    rest = len(listing.rows) + 1 - len(rows)
    more = f"These are the first {most} of {len(listing.rows):,} {things}." * bool(rest)
    if rest and things == "pairs":
        close, open_ = ([str(row[n]) for row in listing.rows[most:]] for n in (1, 2))
        more += f" The rest close {listed(close, 20)}, and open {listed(open_, 20)}."
    table = f'<table width="100%" cellspacing="0">{"".join(rows)}</table>'
    return [_element("h2", listing.title), _element("p", lead), table, _element("p", more, "small")]


def _states(report: Report) -> Listing:
    listing = states_listing(report.open_points, report.energy_price, report.open_points_before)
    for row in listing.rows:
        row[0] = str(row[0]).replace(" ", "\N{NO-BREAK SPACE}")
    return replace(listing, title="Losses and limits, with savings against the first row")


def _with_edits(report: Report) -> str:
    before, after = report.open_points_before, report.open_points
    if before is None:
        return ""
    alone_kwh = before.basis.in_a_year(before.best.saves_kwh(before.normal))
    more_kwh = after.basis.in_a_year(after.best.saves_kwh(before.best))
    if alone_kwh is None or more_kwh is None:
        return ""
    return (
        f"With no edits, the best open points save {wording.amount(alone_kwh)} kWh a year, and the "
        f"edits add {wording.amount(more_kwh)} kWh to that."
    )


def _outages(report: Report) -> list[str]:
    outages = report.outages
    bad = (o for o in outages.outages if o.verdict != "restored" or not o.within_limits)
    listing = outage_listing(sorted(bad, key=lambda o: -o.unserved_kw)[:_MOST_OUTAGES])
    kept = [n for n, column in enumerate(listing.columns) if column.decimals in (None, 0)][:-1]
    columns, rows = [listing.columns[n] for n in kept], [[r[n] for n in kept] for r in listing.rows]
    lead = wording.outage_summary(outages)
    if report.outages_before is not None:
        lead += f" Before the edits, {_not_restored(report.outages_before)}."
    title = "The worst outages, from the normal state"
    return _table(Listing(title, columns, rows), lead=lead) or [
        _element("h2", "Outages, from the normal state"),
        _element("p", lead),
    ]


def _not_restored(outages: Outages) -> str:
    count = sum(outage.verdict != "restored" for outage in outages.outages)
    worst_kw = max((outage.unserved_kw for outage in outages.outages), default=0.0)
    worst = f", and the worst left {wording.amount(worst_kw)} kW off" * bool(worst_kw)
    return f"{counted(count, 'outage', 'outages')} could not be restored in full{worst}"


def _edits(report: Report) -> list[str]:
    columns = [
        ListingColumn("Edit"),
        ListingColumn("Cost", 0),
        ListingColumn("Saves, kWh a year", 0),
        ListingColumn("Money a year", 0),
        ListingColumn("Rounds in violation"),
        ListingColumn("Payback"),
    ]
    listing = Listing.of(
        "What each edit is worth alone, with the open points at their best before and after",
        columns,
        (
            [
                *(each.edit, each.cost, each.saves_kwh_per_year, each.saving_per_year),
                f"{each.violation_rounds_before:,} to {each.violation_rounds:,}",
                _payback(each),
            ]
            for each in (*report.edits[-1:], *report.edits[:-1])
        ),
    )
    return _table(listing, _MOST_EDITS, "rows")


def _payback(worth: EditWorth) -> str:
    if worth.saves_kwh_per_year is None:
        return "unknown"
    if worth.saves_kwh_per_year <= 0:
        return "never, from losses"
    if worth.cost is None or worth.saving_per_year is None:
        return "needs a cost" if worth.cost is None else "needs an energy price"
    return "never" if worth.payback_years is None else f"{worth.payback_years:,.1f} years"


def _assumptions(report: Report) -> str:
    basis, price = report.open_points.basis, report.energy_price
    sentences = [
        f"The study covers {wording.period_of(basis)}, with voltage limits of {basis.limits}.",
        f"A round lasts {60 * basis.round_hours:.4g} minutes, and is in violation if any voltage "
        "or current is past its limit.",
        "No energy price was given." if price is None else f"Energy costs {price:g} a kWh.",
        "Every figure is from an AC power flow, with taps fixed and loads of constant power.",
        "The best state is the best that a search found, not a proven optimum.",
        "Protection settings, fault levels and the cost of switching are not checked.",
        "Payback counts lost energy alone, with no interest and no value on supply restored."
        * bool(report.edits),
        *basis.assumptions,
    ]
    return " ".join(filter(None, sentences))
