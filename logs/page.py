"""The usage report as one HTML page, which has no scripts and fetches nothing."""

import math
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from html import escape
from importlib.resources import files

from logs.report import Cell, Report, Section

_POLICY = "default-src 'none'; style-src 'unsafe-inline'"
_MOST_DAYS_CHARTED = 366
_MOST_DAYS_NAMED = 8
_COLOURS = 8  # as many as page.css has
_TYPED_BY_USERS = ("request", "comment")


def as_html(report: Report) -> bytes:
    days = [str(row[0]) for row in report.by_day.rows]
    period = f"{days[0]} to {days[-1]}" if days else "No requests are logged"
    (totals,) = report.totals.rows
    figures = "".join(
        f"<div><dd>{_cell(count)}</dd><dt>{name}</dt></div>"
        for name, count in zip(report.totals.columns, totals, strict=True)
    )
    by_day = _day_chart(report.by_day) + _folded(_table(report.by_day)) if days else _NONE
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="{_POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>TMS usage report</title>
<style>{(files("logs") / "page.css").read_text()}</style>
</head>
<body>
<h1>TMS usage report</h1>
<p class="note">{period}. Made {datetime.now():%Y-%m-%d %H:%M}.
A session counts if it made a request.</p>
<dl class="figures">{figures}</dl>
<section><h2>{report.by_day.title}</h2>{by_day}</section>
{_section(report.by_program, bars="requests")}
{_section(report.not_found, bars="requests")}
{_section(report.commonest, bars="requests")}
{_section(report.errors, bars="requests")}
{_section(report.response_times)}
{_section(report.bands, bars="requests")}
{_section(report.comments)}
</body>
</html>
""".encode()


_NONE = '<p class="note">None.</p>'


def _section(section: Section, bars: str = "") -> str:
    content = _table(section, bars) if section.rows else _NONE
    return f"<section><h2>{section.title}</h2>{content}</section>"


def _folded(content: str) -> str:
    return f"<details><summary>The figures</summary>{content}</details>"


def _table(section: Section, bars: str = "") -> str:
    """`bars` names a column of counts to be drawn as well as written."""
    kinds = [
        "number" if section.is_numeric(at) else "typed" if name in _TYPED_BY_USERS else "name"
        for at, name in enumerate(section.columns)
    ]
    heading = [
        f'<th scope="col" class="{kind}">{name}</th>'
        for kind, name in zip(kinds, section.columns, strict=True)
    ]
    rows = [
        [f'<td class="{kind}">{_cell(cell)}</td>' for kind, cell in zip(kinds, row, strict=True)]
        for row in section.rows
    ]
    if bars:
        at = section.columns.index(bars)
        counts = [int(row[at]) for row in section.rows]
        heading.insert(at + 1, "<td></td>")
        for cells, count in zip(rows, counts, strict=True):
            bar = f'<span style="width:{count / max(counts):.1%}"></span>'
            cells.insert(at + 1, f'<td class="bar">{bar}</td>')
    body = "\n".join(f"<tr>{''.join(cells)}</tr>" for cells in rows)
    table = f"<table><thead><tr>{''.join(heading)}</tr></thead><tbody>\n{body}</tbody></table>"
    return f'<div class="wide">{table}</div>'


def _cell(cell: Cell) -> str:
    return f"<bdi>{escape(cell)}</bdi>" if isinstance(cell, str) else f"{cell:,}"


def _day_chart(by_day: Section) -> str:
    """A column for each day, quiet ones too, with a band of colour for each program."""
    requests = defaultdict[date, Counter[str]](Counter)
    for written, program, _, count, *_ in by_day.rows:
        requests[date.fromisoformat(str(written))][str(program)] = int(count)
    last = max(requests)
    span = min((last - min(requests)).days + 1, _MOST_DAYS_CHARTED)
    days = [last - timedelta(back) for back in reversed(range(span))]
    programs = sorted({program for counts in requests.values() for program in counts})
    colour = {program: f"colour{at % _COLOURS}" for at, program in enumerate(programs)}
    top = _round_number_from(max(requests[day].total() for day in days))
    columns = []
    for at, day in enumerate(days):
        bands = "".join(
            f'<span class="{colour[program]}" style="height:{count / top:.2%}"'
            f' title="{day} {escape(program)}: {count:,}"></span>'
            for program, count in sorted(requests[day].items())
        )
        is_named = at % math.ceil(span / _MOST_DAYS_NAMED) == 0
        columns.append(f"<div>{bands}{f'<time>{day:%m-%d}</time>' * is_named}</div>")
    legend = "".join(f'<li><i class="{colour[name]}"></i>{escape(name)}</li>' for name in programs)
    scale = "".join(f"<span>{mark:,}</span>" for mark in (top, top // 2, 0))
    return (
        f'<ul class="legend"><li>Requests to</li>{legend}</ul>'
        '<div class="chart" role="img" aria-label="Requests on each day; the figures follow">'
        f'<div class="scale">{scale}</div><div class="columns">{"".join(columns)}</div></div>'
    )


def _round_number_from(count: int) -> int:
    """The top of a scale whose middle is a round number too."""
    unit: int = 10 ** (len(str(count)) - 1)
    return next(unit * factor for factor in (2, 4, 6, 8, 10) if unit * factor >= count)
