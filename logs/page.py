"""Reports as HTML pages, which have no scripts and fetch nothing; among them the usage report."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from pathlib import Path
from typing import NamedTuple, Self

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from logs.report import Report, Section

COLOURS = 8  # as many as page.css has
_MOST_DAYS_CHARTED = 366
_MOST_DAYS_NAMED = 8
_CLASSES = {"request": "typed", "comment": "typed", "Title": "prose", "Author": "prose"}


class Column(NamedTuple):
    name: str
    label: str
    """What stands under it, if anything."""
    counts: Counter[str]


class Chart(NamedTuple):
    """Columns, with a band of colour for each thing that is counted."""

    columns: list[Column]
    colours: dict[str, str]
    """The CSS class of each band."""
    top: int

    @classmethod
    def of(cls, columns: list[Column], bands: Iterable[str]) -> Self:
        colours = {band: f"colour{at % COLOURS}" for at, band in enumerate(bands)}
        return cls(columns, colours, _round_number_from(max(c.counts.total() for c in columns)))


def rendered(template: Path, **values: object) -> bytes:
    """Return a page in UTF-8. Its template may use `parts.html` and `page.css`."""
    environment = Environment(
        loader=FileSystemLoader([template.parent, Path(__file__).parent]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["commas"] = "{:,}".format
    environment.globals["column_classes"] = _column_classes
    return environment.get_template(template.name).render(values).encode()


def as_html(report: Report) -> bytes:
    days = [row[0] for row in report.by_day.rows]
    return rendered(
        Path(__file__).with_name("page.html"),
        report=report,
        period=f"{days[0]} to {days[-1]}" if days else "No requests are logged",
        made=f"{datetime.now():%Y-%m-%d %H:%M}",
        chart=_chart_of(report.by_day) if days else None,
    )


def _column_classes(section: Section) -> list[str]:
    return [
        "number" if section.is_numeric(at) else _CLASSES.get(name, "name")
        for at, name in enumerate(section.columns)
    ]


def _chart_of(by_day: Section) -> Chart:
    """Return a column for each day, quiet ones too, with a band for each program."""
    requests = defaultdict[date, Counter[str]](Counter)
    for written, program, _, count, *_ in by_day.rows:
        requests[date.fromisoformat(str(written))][str(program)] = int(count)
    last = max(requests)
    span = min((last - min(requests)).days + 1, _MOST_DAYS_CHARTED)
    days = [last - timedelta(back) for back in reversed(range(span))]
    programs = {program for counts in requests.values() for program in counts}
    days_per_label = math.ceil(span / _MOST_DAYS_NAMED)
    columns = [
        Column(str(day), "" if at % days_per_label else f"{day:%m-%d}", requests[day])
        for at, day in enumerate(days)
    ]
    return Chart.of(columns, sorted(programs))


def _round_number_from(count: int) -> int:
    """Return the top of a scale whose middle is a round number too."""
    unit: int = 10 ** (len(str(count)) - 1)
    return next(unit * factor for factor in (2, 4, 6, 8, 10) if unit * factor >= count)
