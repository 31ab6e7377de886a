"""The thesaurus in order: alphabetical, permuted, or as a tree."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date
from typing import NamedTuple

from store.folding import fold, unaccented
from store.thesaurus.reading import Thesaurus
from store.thesaurus.terms import RELATIONS, USE, Term

_STOP_WORDS = frozenset(
    ("A", "AN", "AND", "AS", "AT", "BY", "FOR", "FROM", "IN", "OF", "ON", "OR", "THE", "TO", "WITH")
)
_LONGEST_WORD, _KEYWORD_COLUMN, _LAST_COLUMN = 20, 35, 69


class Counts(NamedTuple):
    """The size of a section of the thesaurus. A link and its reverse count as one."""

    section: str
    terms: int
    preferred: int
    broader_links: int
    other_links: int


def filing_key(text: str) -> str:
    """Return the key by which a term is filed in print."""
    return " ".join(re.sub("[.,]|- ", "", unaccented(text)).split())[:100]


def chosen(terms: Iterable[Term], section: str = "all", since: date | None = None) -> list[Term]:
    def is_wanted(term: Term) -> bool:
        is_recent = not since or max(term.entered, term.changed) >= since.isoformat()
        return is_recent and not term.is_withdrawn and section in ("all", _section(term))

    return sorted(filter(is_wanted, terms), key=lambda term: (filing_key(term.name), term.key))


def _section(term: Term) -> str:
    return "geographic" if term.is_place else "subject"


def relations_of(thesaurus: Thesaurus, term: Term) -> Iterator[tuple[str, str, str]]:
    """Yield each line under a term: its code, what that means, and its text."""
    yield from ((USE, "use", other.text) for other in thesaurus.linked(term, USE))
    yield from (("", "renamed to", name) for name in term.renamed_to)
    if publication := thesaurus.get(term.publication_substitute):
        yield "PUB", "published as", publication.text
    yield from (
        ("F", RELATIONS["F"], label) for label in sorted(term.every_other_name, key=filing_key)
    )
    for code, meaning in RELATIONS.items():
        yield from ((code, meaning, other.text) for other in thesaurus.linked(term, code))
    yield from (("", "note", text) for text in term.notes + term.definitions)
    yield from (("", "source", text) for text in term.sources)


def alphabetical(terms: list[Term]) -> list[tuple[str, Term]]:
    """Return each term with an empty string, and with each of its other names, in their places."""
    entries = [(filing_key(term.name), "", term) for term in terms]
    entries += [(filing_key(label), label, term) for term in terms for label in term.other_names]
    return [(label, term) for _, label, term in sorted(entries, key=lambda entry: entry[:2])]


def permuted(terms: Iterable[Term], start: str = "") -> tuple[list[tuple[str, str]], list[str]]:
    """Return the text around each word that begins so, and the words that are too long."""
    lines, skipped, key = [], [], fold(start)
    for term in terms:
        words = term.name.split()
        for at, word in enumerate(words):
            if len(word) > _LONGEST_WORD:
                skipped.append(word)
            elif (
                fold(word)
                and fold(word) not in _STOP_WORDS
                and fold(" ".join(words[at:])).startswith(key)
            ):
                lines.append((" ".join(words[:at]), " ".join(words[at:])))
    return sorted(lines, key=lambda line: (fold(line[1]), fold(line[0]))), skipped


def permuted_line(before: str, rest: str, width: int) -> str:
    """Return a line with its word in the middle, or turned round if the window is narrow."""
    if width < _LAST_COLUMN:
        return rest + (f" / {before}" if before else "")
    room = _KEYWORD_COLUMN - 2
    return f"{before[-room:]:>{room}} {rest[: _LAST_COLUMN - _KEYWORD_COLUMN + 1]}"


def tree(thesaurus: Thesaurus, tops: Iterable[Term]) -> Iterator[tuple[int, str]]:
    """Yield each term with its depth. One that comes again is not unfolded again."""
    waiting = [(0, term) for term in tops][::-1]
    unfolded: set[str] = set()
    while waiting:
        depth, term = waiting.pop()
        narrower = sorted(thesaurus.linked(term, "D"), key=lambda other: filing_key(other.name))
        is_repeat = term.key in unfolded and bool(narrower)
        yield depth, term.text + (" (see above)" if is_repeat else "")
        unfolded.add(term.key)
        waiting += [] if is_repeat else [(depth + 1, other) for other in reversed(narrower)]


def tree_line(depth: int, text: str) -> str:
    return ". " * min(depth, 20) + text


def statistics(thesaurus: Thesaurus) -> list[Counts]:
    counts: dict[str, Counter[str]] = {name: Counter() for name in ("subject", "geographic", "all")}
    for term in thesaurus:
        lateral = sum(term.key <= key for code in "COPR" for key in term.links.get(code, ()))
        for section in (_section(term), "all"):
            counts[section].update(
                terms=1,
                preferred=int(not (term.substitute or term.is_withdrawn)),
                broader_links=len(term.links.get("U", ())),
                other_links=lateral + len(term.links.get("M", ())),
            )
    return [
        Counts(section, *(tally[name] for name in Counts._fields[1:]))
        for section, tally in counts.items()
    ]
