"""A work as an entry of a bibliography, in plain text: APA 7, MLA 9 or Chicago 17.

Titles keep the capitals that the record gives them, since no rule can tell a name from a word.
"""

import re
from collections.abc import Callable
from typing import NamedTuple

from store.describing.description import Description

_MOST_APA_NAMES, _MOST_CHICAGO_NAMES, _CHICAGO_NAMES_OF_MANY = 20, 10, 7


class _Name(NamedTuple):
    surname: str
    """Or the whole name of a body."""
    forenames: str

    @property
    def inverted(self) -> str:
        return _joined(", ", self.surname, self.forenames)

    @property
    def natural(self) -> str:
        return _joined(" ", self.forenames, self.surname)

    @property
    def with_initials(self) -> str:
        words = re.findall(r"(-?)\b([^\W\d])[^\s.-]*", self.forenames)
        initials = "".join(
            f"{dash or ' '}{letter}." for dash, letter in words if not letter.islower()
        )
        return _joined(", ", self.surname, initials.strip())


def _apa(work: Description) -> str:
    people, are_editors = _makers(work)
    names = [name.with_initials for name in people]
    if len(names) > _MOST_APA_NAMES:
        who = f"{', '.join(names[: _MOST_APA_NAMES - 1])}, . . . {names[-1]}"
    else:
        who = _listed(names, "&")
    if are_editors:
        who += " (Eds.)" if len(names) > 1 else " (Ed.)"
    date, host, title = f"({work.year or 'n.d.'})", work.host, _title(work)
    if host.title:
        volume = host.volume + (f"({host.issue})" if host.issue else "")
        source = _joined(", ", host.title, volume, host.pages)
    else:
        title += f" ({_edition(work)})" if work.edition else ""
        source = work.publisher or work.school
    parts = (who, date, title, source) if who else (title, date, source)
    return _joined(" ", _sentences(*parts), _doi_link(work))


def _mla(work: Description) -> str:
    people, are_editors = _makers(work)
    who = f"{people[0].inverted}, et al." if len(people) > 2 else _first_inverted(people)
    if are_editors:
        who += ", editors" if len(people) > 1 else ", editor"
    host, link = work.host, _doi_link(work)
    if host.title:
        pages = host.pages and f"{'pp.' if '-' in host.pages else 'p.'} {host.pages}"
        volume, issue = host.volume and f"vol. {host.volume}", host.issue and f"no. {host.issue}"
        source = _joined(", ", host.title, volume, issue, work.year, pages, link)
        return _sentences(who, _quoted(_title(work)), source)
    translators = [_name_of(work, name).natural for name in work.translators]
    translated = f"Translated by {' and '.join(translators)}" if translators else ""
    publisher = work.publisher or work.school
    return _sentences(
        who, _title(work), _joined(", ", translated, _edition(work), publisher, work.year, link)
    )


def _chicago(work: Description) -> str:
    people, are_editors = _makers(work)
    if len(people) > _MOST_CHICAGO_NAMES:
        first, *others = people[:_CHICAGO_NAMES_OF_MANY]
        who = _joined(", ", first.inverted, *(name.natural for name in others), "et al.")
    else:
        who = _first_inverted(people)
    if are_editors:
        who += ", eds." if len(people) > 1 else ", ed."
    host, link = work.host, _doi_link(work)
    if host.title:
        issue = _joined(
            ", ", _joined(" ", host.title, host.volume), host.issue and f"no. {host.issue}"
        )
        source = _joined(": ", _joined(" ", issue, work.year and f"({work.year})"), host.pages)
        return _sentences(who, _quoted(_title(work)), source, link)
    translators = [_name_of(work, name).natural for name in work.translators]
    translated = f"Translated by {' and '.join(translators)}" if translators else ""
    imprint = _joined(": ", work.place, work.publisher or work.school)
    published = _joined(", ", imprint, work.year or "n.d.")
    return _sentences(who, _title(work), translated, _edition(work), published, link)


STYLES: dict[str, Callable[[Description], str]] = {"APA": _apa, "MLA": _mla, "CHICAGO": _chicago}
"""For each style of citation, the function that writes a work's entry."""


def _makers(work: Description) -> tuple[list[_Name], bool]:
    """Return the authors, or else the editors, and whether they are editors."""
    names = [_name_of(work, name) for name in work.authors or work.editors]
    return names, bool(names) and not work.authors


def _name_of(work: Description, name: str) -> _Name:
    if name in work.bodies:
        return _Name(name, "")
    surname, _, forenames = name.partition(",")
    return _Name(surname, forenames.strip())


def _first_inverted(names: list[_Name]) -> str:
    return _listed([name.natural if at else name.inverted for at, name in enumerate(names)], "and")


def _listed(names: list[str], conjunction: str) -> str:
    return (
        f"{', '.join(names[:-1])}, {conjunction} {names[-1]}" if len(names) > 1 else "".join(names)
    )


def _title(work: Description) -> str:
    return work.title.replace(" : ", ": ").replace(" ; ", "; ")


def _edition(work: Description) -> str:
    return re.sub(r"\bed$", "ed.", work.edition)


def _doi_link(work: Description) -> str:
    return work.doi and f"https://doi.org/{work.doi}"


def _quoted(title: str) -> str:
    return title and f'"{_sentences(title)}"'


def _sentences(*parts: str) -> str:
    """Join the parts that are not empty, each ended by a full stop or its own mark."""
    return " ".join(part if re.search('[.?!]"?$', part) else f"{part}." for part in parts if part)


def _joined(separator: str, *parts: str) -> str:
    return separator.join(filter(None, parts))
