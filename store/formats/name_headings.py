"""One name as a catalogue files it: a body as it stands, and a person under the surname."""

import re
import unicodedata
from enum import Enum
from typing import NamedTuple

from store.describing.description import NAME_SUFFIX
from store.formats.bodies import is_body
from store.formats.name_words import (
    EAST_ASIAN,
    is_among,
    is_forename,
    is_initials,
    is_patronymic,
    is_spanish_surname,
)

DATES = re.compile(r",? *\(?\b([0-9]{3,4}\?? ?[-–] ?(?:[0-9]{3,4}\??|\.{3,4})?)\)?\.?$")
LONGEST_NAME = 300
# Romanian has the ş too, but hardly a k or a y.
_TURKISH = re.compile(r"[İıĞğ]|IÇ\b|[Şş].*[KkYyÇçÖöÜü]|[KkYyÇçÖöÜü].*[Şş]")


class NameOrder(Enum):
    """How a column writes its names."""

    UNKNOWN = "unknown"
    FORENAME_FIRST = "forename first"
    SURNAME_FIRST = "surname first"
    INVERTED = "inverted"
    """The surname comes first, and a comma follows it."""


class Heading(NamedTuple):
    name: str
    is_person: bool = True
    suffix: str = ""
    """Such as `Jr.`"""
    dates: str = ""


def heading(name: str) -> Heading:
    """Return how a name is filed. Braces mark a body that nothing else would show to be one."""
    if name.startswith("{") and name.endswith("}"):
        return Heading(name[1:-1], is_person=False)
    if name.endswith(",") or is_body(name):  # the comma is EndNote's mark
        return Heading(name.rstrip(","), is_person=False)
    if len(name) > LONGEST_NAME:
        return Heading(name)
    dates = ""
    if (found := DATES.search(name)) and found.start():
        name, dates = name[: found.start()], found[1].rstrip(".")
    if found := re.fullmatch(rf"([^,]+?),? ({NAME_SUFFIX}), ?([^,]+)", name):  # as BibTeX orders it
        return Heading(f"{found[1]}, {found[3]}", suffix=found[2], dates=dates)
    found = re.fullmatch(rf"(.+ [^,]+?),? ({NAME_SUFFIX})", name)
    if found and not is_among("titles", name.split()[0]):
        return Heading(_inverted(found[1]), suffix=found[2], dates=dates)
    return Heading(_inverted(name), dates=dates)


def _inverted(name: str) -> str:
    words = name.split()
    if len(words) < 2 or is_among("nobody", name) or is_among("titles", words[0]):
        return name
    if "," in name or re.match(EAST_ASIAN, name):
        return name
    if len(words) == 2 and all(map(is_spanish_surname, words)):
        return name  # as in García Márquez
    if words[1] in ("of", "the") or (is_forename(words[0]) and re.fullmatch("[IVX]{2,}", words[1])):
        return name  # as in Julian of Norwich, or Henry VIII
    end = len(words)
    while end > 1 and is_initials(words[end - 1]):
        end -= 1
    is_all_capitals = name.isupper() and "." not in words[-1]  # so LI may be no initials
    if end == len(words) or is_all_capitals or is_initials(words[0]):
        start = _start_of_surname(words)
    elif end > 1 and is_forename(words[0]) and len(words[-1].rstrip(".")) == 1:
        start = end - 1  # as in Jorge Olmo T.
    else:
        return f"{' '.join(words[:end])}, {' '.join(words[end:])}"
    return f"{' '.join(words[start:])}, {' '.join(words[:start])}"


def _start_of_surname(words: list[str]) -> int:
    """Return where the surname begins in a name that has its forenames first."""
    start = len(words) - 1
    if start > 1 and is_among("after_surname", words[start]):
        return _start_of_surname(words[:-1])
    if start > 2 and words[start - 1] in ("y", "i"):  # as in Ortega y Gasset
        start -= 2
    while start > 1 and is_among("particles", words[start - 1]):
        start -= 1
    return start - 1 if start > 1 and _is_first_surname(words, start - 1) else start


def _is_first_surname(words: list[str], at: int) -> bool:
    """Tell the `García` of `Gabriel García Márquez` from the `Luis` of `Jorge Luis Borges`."""
    if is_forename(words[at]) or words[at].endswith("."):
        return False
    if is_patronymic(words[at]) or any(is_among("portuguese_surnames", word) for word in words):
        return False
    if is_spanish_surname(words[at]):
        return True
    if is_among("particles", words[at + 1]):
        return False
    has_spanish_forename = any(is_among("spanish_forenames", word) for word in words[:at])
    return has_spanish_forename or is_spanish_surname(words[-1])


def _is_in_capitals(word: str) -> bool:
    is_numeral = re.fullmatch("[IVX]+", word)
    return re.sub("^Ma?c", "", word).isupper() and not (is_initials(word) or is_numeral)


def surname_in_capitals(words: list[str]) -> tuple[int, int]:
    """Return how many words at the start, and at the end, are a surname typed in capitals."""
    marks = ""
    for word in words:
        if is_among("particles", word):
            marks += "p"
        elif _is_in_capitals(word):
            marks += "C"
        else:
            marks += "f"
    if found := re.fullmatch(r"(p*C(?:p*C)*)f[fp]*", marks):
        return len(found[1]), 0
    found = re.fullmatch(r"f+(p*C(?:p*C)*)", marks)
    return 0, len(found[1]) if found else 0


def with_surname_marked(name: str, order: NameOrder = NameOrder.UNKNOWN) -> str:
    """Put a comma after the surname, where capitals, brackets or the column's order show it."""
    if len(name) > LONGEST_NAME or is_among("nobody", name) or is_body(name):
        return name
    if (dates := DATES.search(name)) and dates.start():
        return f"{with_surname_marked(name[: dates.start()], order)}, {dates[1]}"
    if found := re.fullmatch(r"([^,(]+) \(([^()0-9]+)\)", name):  # as in Duprat (Jules)
        is_name = found[1].isupper() or is_forename(found[2].split(" ")[0])
        return f"{found[1]}, {found[2]}" if is_name else name
    words = name.split()
    if "," in name or len(words) < 2 or re.fullmatch(NAME_SUFFIX, words[-1]):
        return name
    if len(words) == 3 and is_patronymic(words[2]) and not is_forename(words[0]):
        return f"{words[0]}, {words[1]} {words[2]}"
    leading, trailing = surname_in_capitals(words)
    if trailing and not (len(words[-1]) < 4 and not is_forename(words[0])):  # or Smith JAM
        return f"{_uncapitalised(words[-trailing:], name)}, {' '.join(words[:-trailing])}"
    if leading:
        return f"{_uncapitalised(words[:leading], name)}, {' '.join(words[leading:])}"
    is_reversed = order is NameOrder.SURNAME_FIRST or (name.isupper() and is_forename(words[-1]))
    if is_reversed and (is_forename(words[-1]) or not is_forename(words[0])):
        inner = range(1, len(words))
        least = next((at for at in inner if not is_among("particles", words[at - 1])), 1)
        end = next((at for at in inner if at >= least and is_forename(words[at])), least)
        return f"{' '.join(words[:end])}, {' '.join(words[end:])}"
    return _with_particles_last(name)


def _with_particles_last(name: str) -> str:
    """Return `Simone de Beauvoir` as catalogues file her. Other names come back as they are."""
    words = name.split()
    start = end = _start_of_surname(words)
    while end < len(words) - 1 and words[end].islower() and is_among("unfiled", words[end]):
        end += 1
    is_article = words[start] in ("la", "las", "los")  # it goes last only with a preposition
    if end == start or is_article or is_among("titles", words[0]) or is_initials(words[-1]):
        return name
    return f"{' '.join(words[end:])}, {' '.join(words[:end])}"


def _uncapitalised(words: list[str], name: str) -> str:
    """Return some words of a name as they are usually written. Turkish pairs its i's otherwise."""
    is_turkish = _TURKISH.search(unicodedata.normalize("NFC", name))

    def usual(word: str) -> str:
        word = unicodedata.normalize("NFC", word)
        if is_turkish:
            word = re.sub(r"(?<=\w)[Iİ]", lambda found: "ı" if found[0] == "I" else "i", word)
        return word.title()

    return " ".join(usual(word) if word.isupper() else word for word in words)
