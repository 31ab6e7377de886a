"""The books before the books about them: an author's own, and the work that a title names."""

from collections import Counter
from collections.abc import Iterable
from typing import TypeAlias

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import SenseKind
from store.finding.matching import RequestMatcher
from store.finding.references import name_orders, name_without_dates
from store.folding import fold
from store.ranking.criteria import Phrase, Word
from store.record import Field
from store.stem_index.keys import stem_of
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

_LONGEST_NAME = 4
# One word is a name if at least this share of its records are by or about such a person.
_SHARE_OF_A_SURNAME = 0.5
# A line that finds more than this is a topic, whatever work may have the title.
_MOST_FOR_A_WORK = 1000
_MOST_READ_ABOUT, _MOST_READ_BY = 30, 100
_CHARACTERS = ("FICTITIOUS CHARACTER", "LEGENDARY CHARACTER")


Tiers: TypeAlias = list[AbstractBitMap]
"""Sets of a request's records, which go before the others in this order."""


def leading_records(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the editions of the work that a line names, or the books of the person it names."""
    if not matcher.is_plain:
        return []
    if tiers := _of_work(catalog, matcher) or _by_author(catalog, matcher):
        return tiers
    if matcher.titles or len(matcher.members) > _MOST_FOR_A_WORK:
        return []
    # A surname alone may be a word of a topic, as in `wood carving`.
    books = cited(catalog, matcher.words, matcher.members, fewest_names=2)
    return [books] if books else []


def cited(
    catalog: Catalog, words: list[str], among: AbstractBitMap, fewest_names: int = 0
) -> AbstractBitMap:
    """Return the records whose title has these words, but for an author's name at either end."""
    words = [word for word in words if word not in COMMON_WORDS]
    for size in range(fewest_names, min(_LONGEST_NAME + 1, len(words))):
        rest = len(words) - size
        for name, title in ((words[:size], words[size:]), (words[rest:], words[:rest])):
            by = _with_all(catalog, name, Where.AUTHOR, among)
            books = _with_all(catalog, title, Where.TITLE | Where.OTHER_TITLE, by)
            if books and name:
                filed = (catalog.find("AU", f"{order} ") for order in name_orders(name))
                books = books & BitMap.union(*filed)
            if books:
                return books
    return BitMap()


def _by_author(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    words, members = matcher.words, matcher.members
    is_subject = matcher.has_sense(SenseKind.SUBJECT, SenseKind.OWN_HEADING, SenseKind.FORM)
    if len(words) > _LONGEST_NAME or (len(words) == 1 and is_subject):
        return []
    filed = matcher.concepts[0].senses_of(SenseKind.INITIALS, SenseKind.THESAURUS)
    others = [name_without_dates(sense.name) for sense in filed if len(matcher.concepts) == 1]
    for name in filter(None, (*name_orders(words), *others)):
        by = _with_all(catalog, name.split()[:1], Where.PERSON, members)
        if not (by and (by := by & catalog.find("AU", f"{name} "))):
            continue
        about = catalog.find("SU", f"{name} ") & members
        if len(words) == 1 and len(by | about) < _SHARE_OF_A_SURNAME * len(members):
            continue
        read = (by - about)[:_MOST_READ_BY] | (by & about)[:_MOST_READ_ABOUT]
        main = {
            number: author
            for number, author in _main_authors(catalog, read).items()
            if f"{author} ".startswith(f"{name} ")
        }
        if lives := _subjects_named(catalog, name, about & BitMap(matcher.titles)):
            # A namesake's books do not go before the life that has the very title.
            meant = _those_among(main.values(), lives)
            main = {number: own for number, own in main.items() if own in meant}
        if not main:  # an editor, or one who wrote a foreword to a book about themselves
            return [by - about] if not matcher.titles else []
        # Of namesakes, the one with most books is meant. Anthologies have the name in the title.
        author = Counter(main.values()).most_common(1)[0][0]
        headings = _those_among(main.values(), {author})
        own = BitMap(number for number in main if main[number] in headings)
        selections = about | _with_all(catalog, name.split()[:1], Where.TITLE, own)
        return [own - (selections - BitMap(matcher.titles)), own, BitMap(main), by - about]
    return []


def _subjects_named(catalog: Catalog, name: str, numbers: AbstractBitMap) -> set[str]:
    subjects = catalog.fields(numbers[:_MOST_READ_ABOUT], "600")
    return {person for _, field in subjects if (person := _person(field)).startswith(name)}


def _those_among(people: Iterable[str], others: set[str]) -> set[str]:
    return {person for person in set(people) if _is_among(person, others)}


def _is_among(person: str, others: set[str]) -> bool:
    """Return whether a heading is one of these, where either may lack dates."""
    name = name_without_dates(person)
    return any(
        name == name_without_dates(other) and (person.startswith(other) or other.startswith(person))
        for other in others
    )


def _of_work(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the editions of the work that the line names, if some record is about such a work."""
    words, members = [word for word in matcher.words if word not in COMMON_WORDS], matcher.members
    if not (words and 1 < len(members) <= _MOST_FOR_A_WORK):
        return []
    about = _with_all(catalog, words, Where.SUBJECT, members)
    titled = about and _with_all(catalog, words, Where.TITLE | Where.OTHER_TITLE, members)
    if not titled:
        return []
    authors, is_anonymous, is_character = Counter[str](), False, False
    for _, subject in catalog.fields(about[:_MOST_READ_ABOUT], "600", "630", "650"):
        if subject.tag == "600" and _is_title(words, subject.first("t"), subject.text("x")):
            authors[fold(subject.first("a"))] += 1
        is_anonymous |= subject.tag == "630" and _is_title(words, subject.text("ac"))
        if character := _character_in(subject):
            own, typed = set(character) - COMMON_WORDS, set(words)
            # A book called Monster is not about the Cookie Monster.
            is_character |= typed == own or (typed < own and not matcher.titles)
    if is_character and not authors:
        # Whoever has written most with the character's name in the title has made the character.
        counts = Counter(_main_authors(catalog, titled[:_MOST_READ_BY]).values())
        authors.update({name: count for name, count in counts.items() if count > 1})
    if authors:
        name = authors.most_common(1)[0][0]
        by = catalog.find("AU", f"{name} ") & titled
        main = _main_authors(catalog, by[:_MOST_READ_BY])
        editions = BitMap(number for number in main if main[number].startswith(name))
        if not by or _is_another_title(catalog, matcher, by):
            return []
        # An edition with criticism is about the work too, and so follows the plain ones.
        return [(editions & BitMap(matcher.titles)) - about, editions, by - about]
    return [BitMap(matcher.titles) - about] if is_anonymous and matcher.titles else []


def _character_in(subject: Field) -> list[str]:
    """Return the words of a fictitious character's name, if a subject is such a character."""
    if "character" not in subject.value.lower():
        return []
    name = fold(subject.text("ac"))
    return name.split()[:-2] if name.endswith(_CHARACTERS) else []


def _is_another_title(catalog: Catalog, matcher: RequestMatcher, editions: AbstractBitMap) -> bool:
    """Return whether a typed article makes the line another's title, as with Faulkner's Hamlet."""
    if not (matcher.words[0] in COMMON_WORDS and matcher.titles):
        return False
    return not Phrase(" ".join(matcher.words), Where.TITLE).find(catalog, among=editions)


def _is_title(words: list[str], title: str, subdivisions: str = "") -> bool:
    """Return whether the words are a work's title, or the name of one of its characters."""
    named = fold(title) if title else fold(subdivisions).partition("CHARACTERS ")[2]
    telling = [word for word in named.split() if word not in COMMON_WORDS]
    return list(map(stem_of, telling)) == list(map(stem_of, words))


def _with_all(
    catalog: Catalog, words: list[str], where: Where, among: AbstractBitMap
) -> AbstractBitMap:
    for word in words:
        among = among and among & catalog.found_by(Word(word, where))
    return among


def _main_authors(catalog: Catalog, numbers: AbstractBitMap) -> dict[int, str]:
    return {number: _person(field) for number, field in catalog.fields(numbers, "100")}


def _person(field: Field) -> str:
    return fold(field.text("abcd"))
