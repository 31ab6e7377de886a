"""The usage report as one HTML page, which has no scripts and fetches nothing."""

import math
from collections import Counter, defaultdict
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from logs.report import Report, Section

_MOST_DAYS_CHARTED = 366
_MOST_DAYS_NAMED = 8
_COLOURS = 8  # as many as page.css has
_TYPED_BY_USERS = ("request", "comment")


class _Chart(NamedTuple):
    """A column for each day, quiet ones too, with a band of colour for each program."""

    days: dict[date, Counter[str]]
    colours: dict[str, str]
    """The CSS class of each program."""
    top: int
    days_per_label: int


def as_html(report: Report) -> bytes:
    """Return the report as a page in UTF-8, made from the template `page.html`."""
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["commas"] = "{:,}".format
    environment.globals["column_classes"] = _column_classes
    days = [row[0] for row in report.by_day.rows]
    html = environment.get_template("page.html").render(
        report=report,
        period=f"{days[0]} to {days[-1]}" if days else "No requests are logged",
        made=f"{datetime.now():%Y-%m-%d %H:%M}",
        chart=_chart_of(report.by_day) if days else None,
    )
    return html.encode()


def _column_classes(section: Section) -> list[str]:
    classes = []
    for at, name in enumerate(section.columns):
        if section.is_numeric(at):
            classes.append("number")
        else:
            classes.append("typed" if name in _TYPED_BY_USERS else "name")
    return classes


def _chart_of(by_day: Section) -> _Chart:
    requests = defaultdict[date, Counter[str]](Counter)
    for written, program, _, count, *_ in by_day.rows:
        requests[date.fromisoformat(str(written))][str(program)] = int(count)
    last = max(requests)
    span = min((last - min(requests)).days + 1, _MOST_DAYS_CHARTED)
    days = [last - timedelta(back) for back in reversed(range(span))]
    programs = sorted({program for counts in requests.values() for program in counts})
    return _Chart(
        days={day: requests[day] for day in days},
        colours={program: f"colour{at % _COLOURS}" for at, program in enumerate(programs)},
        top=_round_number_from(max(requests[day].total() for day in days)),
        days_per_label=math.ceil(span / _MOST_DAYS_NAMED),
    )


def _round_number_from(count: int) -> int:
    """Return the top of a scale whose middle is a round number too."""
    unit: int = 10 ** (len(str(count)) - 1)
    return next(unit * factor for factor in (2, 4, 6, 8, 10) if unit * factor >= count)
