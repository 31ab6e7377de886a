"""APA, 7th edition."""

from store.describing import kinds
from store.describing.cited import CitedWork
from store.describing.cited_names import Name
from store.describing.styles.phrases import (
    day_of,
    is_cited_as_article,
    is_cited_as_chapter,
    joined,
    month_of,
    sentences,
    series_of,
    with_label,
)

_MOST_NAMES = 20
# What stands in brackets after the title, by the type in RIS.
_FORMS = {
    "MAP": "Map",
    "VIDEO": "Video recording",
    "SOUND": "Audio recording",
    "ART": "Graphic",
    "COMP": "Computer software",
    "DATA": "Dataset",
}


def entry(work: CitedWork, letter: str = "") -> str:
    """The `letter` tells the work from others of its authors and year."""
    if is_cited_as_chapter(work):
        title, source = _with_note(work.title, _translators(work)), _book_around(work)
    elif is_cited_as_article(work):
        issue = work.volume + (work.issue and f"({work.issue})")
        title = _with_note(work.title, _translators(work))
        source = joined(", ", work.container, issue, work.pages)
    elif work.is_thesis:
        title, source = f"{_described(work)} [{joined(', ', work.degree, work.publisher)}]", ""
    else:
        form = _FORMS.get(work.kind.ris, "")
        title = joined(" ", _described(work), form and f"[{form}]")
        source = work.container or work.publisher
    year = work.year + letter if work.year else joined("-", "n.d.", letter)
    date = f"({joined(', ', year, joined(' ', month_of(work), day_of(work)))})"
    opening = (who, date, title) if (who := _makers(work)) else (title, date)
    return joined(" ", sentences(*opening, source), work.link)


def _makers(work: CitedWork) -> str:
    people = work.authors or work.editors
    names = [name.with_initials.inverted for name in people]
    who = " & ".join(names) if len(names) == 2 and people[0].is_body else _listed(names)
    return f"{who} ({_eds(people)})" if who and not work.authors else who


def _book_around(work: CitedWork) -> str:
    editors = work.editors if work.authors else []
    edited = f"{_named(editors)} ({_eds(editors)})" if editors else ""
    facts = joined(", ", work.edition, _volume(work), with_label(work.pages))
    return sentences(
        f"In {joined(', ', edited, _with_note(work.container, facts))}", work.publisher
    )


def _described(work: CitedWork) -> str:
    """Return the title of a whole work, with its editors, edition and numbers."""
    editors = work.editors if work.authors else []
    edited = f"{_named(editors)}, {_eds(editors)}" if editors else ""
    if editors and editors == work.translators:
        people = f"{edited} & Trans."
    else:
        people = joined("; ", edited, _translators(work))
    number = work.number and f"No. {work.number}"
    series = series_of(work) if work.kind is kinds.REPORT else ""
    facts = joined(", ", work.edition, series or number, _volume(work))
    return _with_note(work.title, joined("; ", people, facts))


def _translators(work: CitedWork) -> str:
    return f"{_named(work.translators)}, Trans." if work.translators else ""


def _volume(work: CitedWork) -> str:
    return work.volume and f"Vol. {work.volume}"


def _named(people: list[Name]) -> str:
    names = [name.with_initials.natural for name in people]
    return " & ".join(names) if len(names) == 2 else _listed(names)


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMES:
        return f"{', '.join(names[: _MOST_NAMES - 1])}, . . . {names[-1]}"
    return f"{', '.join(names[:-1])}, & {names[-1]}" if len(names) > 1 else "".join(names)


def _eds(editors: list[Name]) -> str:
    return "Eds." if len(editors) > 1 else "Ed."


def _with_note(title: str, note: str) -> str:
    return joined(" ", title, note and f"({note})")
