"""The year's figures as one HTML page, made of the usage report's parts."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from pathlib import Path

from logs.page import COLOURS, Chart, Column, rendered
from logs.report import Section
from store.formats.cells import one_line
from store.paper.year import Year

_UNREAD_SHOWN = 200
_OTHERS = "Other groups"


def as_html(year: Year, today: date) -> bytes:
    first, last = (date.fromisoformat(f"{month}-01") for month in year.months[::11])
    unread = [copy for copies in year.unread.values() for copy in copies]
    loans = sum(year.loans.values(), Counter[str]())
    totals = (loans.total(), year.stock, year.added.total(), year.withdrawn.total(), len(unread))
    by_month = [
        (_named(month), loans[month], year.added[month], year.withdrawn[month])
        for month in year.months
        if month <= f"{today:%Y-%m}"
    ]
    by_group = [(group, counts.total()) for group, counts in year.loans.items()]
    by_place = Counter(own.copy.where or "No location" for own in unread)
    to_weed = [
        tuple(map(one_line, (copy.where, copy.call_number, copy.title, author, published)))
        for copy, _, author, published, is_new in unread
        if not is_new
    ]
    return rendered(
        Path(__file__).with_name("year_page.html"),
        year=year,
        name=str(first.year) if first.year == last.year else f"{first.year}–{last:%y}",
        period=f"{first:%B %Y} to {last:%B %Y}",
        today=today,
        totals=Section(
            "", ("loans", "copies in stock", "added", "withdrawn", "never borrowed"), [totals]
        ),
        loans=_chart(year.months, _largest_groups(year)) if loans else None,
        added=_chart(year.months, {"Added": year.added}),
        withdrawn=_chart(year.months, {"Withdrawn": year.withdrawn}),
        by_month=Section("Month by month", ("Month", "Loans", "Added", "Withdrawn"), by_month),
        by_group=Section("Loans by group", ("Group", "Loans"), by_group),
        crossed=Section(
            "",
            ("Group", *(_named(month)[:3] for month in year.months)),
            [(name, *(own[month] for month in year.months)) for name, own in year.loans.items()],
        ),
        most_read=Section("Most read", ("Title", "Author", "Loans"), year.most_read),
        by_place=Section("Never borrowed", ("Location", "Copies"), by_place.most_common()),
        to_weed=Section(
            "", ("Location", "Call number", "Title", "Author", "Year"), to_weed[:_UNREAD_SHOWN]
        ),
        more=len(to_weed[_UNREAD_SHOWN:]),
        new=len(unread) - len(to_weed),
    )


def _named(month: str) -> str:
    return f"{date.fromisoformat(f'{month}-01'):%B %Y}"


def _largest_groups(year: Year) -> Mapping[str, Counter[str]]:
    """Return as many as there are colours. The last may stand for all the rest."""
    groups = list(year.loans.items())
    if len(groups) <= COLOURS:
        return year.loans
    rest = sum((counts for _, counts in groups[COLOURS - 1 :]), Counter[str]())
    return {**dict(groups[: COLOURS - 1]), _OTHERS: rest}


def _chart(months: list[str], bands: Mapping[str, Counter[str]]) -> Chart:
    columns = [
        Column(
            _named(month),
            _named(month)[:3],
            Counter({band: counts[month] for band, counts in bands.items()}),
        )
        for month in months
    ]
    return Chart.of(columns, bands)
