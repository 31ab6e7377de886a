"""The thesaurus, printed."""

from collections import Counter
from collections.abc import Iterable, Iterator
from datetime import date

from commands.urbandoc.reference import sort_key
from store import fold
from store.thesaurus import RELATIONS, SUBDESCRIPTOR, USE, Term, Thesaurus
from tms import Block, Paragraph, Strong

ROW_COLUMNS = ("term", "precode", "use", "relation", "text")
STATISTICS_COLUMNS = ("SECTION", "TERMS", "SEARCHABLE", "HIERARCHICAL", "LATERAL")
_STOP_WORDS = frozenset(
    ("A", "AN", "AND", "AS", "AT", "BY", "FOR", "FROM", "IN", "OF", "ON", "OR", "THE", "TO", "WITH")
)
_LONGEST_WORD, _KEYWORD_COLUMN, _LAST_COLUMN = 20, 35, 69


def chosen(thesaurus: Thesaurus, section: str = "all", since: date | None = None) -> list[Term]:
    def is_wanted(term: Term) -> bool:
        is_recent = not since or max(term.entered, term.changed) >= since.isoformat()
        return is_recent and not term.is_withdrawn and section in ("all", _section(term))

    return sorted(filter(is_wanted, thesaurus), key=lambda term: (sort_key(term.name), term.key))


def _section(term: Term) -> str:
    return "geographic" if term.is_place else "subject"


def _label(term: Term) -> str:
    return (term.precode if term.use != SUBDESCRIPTOR else "") + term.text


def relations_of(thesaurus: Thesaurus, term: Term) -> Iterator[tuple[str, str, str]]:
    """Yield each line under a term: its code, what that means, and its text."""
    yield from ((USE, "use", one.text) for one in thesaurus.linked(term, USE))
    if publication := thesaurus.get(term.publication_substitute):
        yield "PUB", "published as", publication.text
    yield from (
        ("F", RELATIONS["F"], label) for label in sorted(term.every_other_name, key=sort_key)
    )
    for code, meaning in RELATIONS.items():
        yield from ((code, meaning, one.text) for one in thesaurus.linked(term, code))
    yield from (("", "note", text) for text in term.notes + term.definitions)
    yield from (("", "source", text) for text in term.sources)


def term_shown(thesaurus: Thesaurus, term: Term, *, has_dates: bool = False) -> list[Block]:
    lines: list[Block] = [Strong(f"{term.use} {_label(term)}")]
    for code, meaning, text in relations_of(thesaurus, term):
        lines.append(
            Paragraph(f"     {code if len(code) == 1 else '':1}  {meaning}: {text}", hang=6)
        )
    dates = f"        entered {term.entered}" + (
        f", changed {term.changed}" if term.changed else ""
    )
    return lines + ([dates] if has_dates else [])


def alphabetical(
    thesaurus: Thesaurus, terms: list[Term], *, has_dates: bool
) -> Iterator[list[Block]]:
    """Yield the terms in alphabetical order, with a line for each other name in its own place."""
    entries = [(sort_key(term.name), "", term) for term in terms]
    entries += [(sort_key(label), label, term) for term in terms for label in term.other_names]
    for _, label, term in sorted(entries, key=lambda one: one[:2]):
        yield (
            [f"   {label}", f"        use: {term.text}"]
            if label
            else term_shown(thesaurus, term, has_dates=has_dates)
        )


def term_rows(thesaurus: Thesaurus, terms: Iterable[Term]) -> Iterator[list[str]]:
    for term in terms:
        relations = [
            ("", ""),
            *((code or meaning, text) for code, meaning, text in relations_of(thesaurus, term)),
        ]
        yield from ([term.text, term.precode, term.use, *relation] for relation in relations)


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
    """Return a line in the manual's columns, or turned round if the window is narrow."""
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
        narrower = sorted(thesaurus.linked(term, "D"), key=lambda one: sort_key(one.name))
        is_repeat = term.key in unfolded and bool(narrower)
        yield depth, term.text + (" (see above)" if is_repeat else "")
        unfolded.add(term.key)
        waiting += [] if is_repeat else [(depth + 1, one) for one in reversed(narrower)]


def tree_line(depth: int, text: str) -> str:
    return ". " * min(depth, 20) + text


def statistics(thesaurus: Thesaurus) -> list[list[str]]:
    """Return the statistics of the thesaurus.

    A relation and its reverse count as one.
    """
    counts: dict[str, Counter[str]] = {name: Counter() for name in ("subject", "geographic", "all")}
    for term in thesaurus:
        lateral = sum(term.key <= key for code in "COPR" for key in term.links.get(code, ()))
        for section in (_section(term), "all"):
            counts[section].update(
                TERMS=1,
                SEARCHABLE=int(not (term.substitute or term.is_withdrawn)),
                HIERARCHICAL=len(term.links.get("U", ())),
                LATERAL=lateral + len(term.links.get("M", ())),
            )
    return [
        [name, *(str(tally[column]) for column in STATISTICS_COLUMNS[1:])]
        for name, tally in counts.items()
    ]
