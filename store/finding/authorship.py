"""The books before the books about them: an author's own, and the work that a title names."""

from collections import Counter
from typing import TypeAlias

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.matching import RequestMatcher, with_each_word
from store.finding.people import LONGEST_NAME, MOST_READ_ABOUT, MOST_READ_BY, person_first
from store.finding.references import name_orders
from store.folding import fold
from store.ranking.criteria import Phrase
from store.record import Field
from store.stem_index.keys import stem_of
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

# A line that finds more than this is a topic, unless so many have it as their title, as with Bible.
_MOST_FOR_A_WORK, _MANY_EDITIONS = 1000, 50
_CHARACTERS = ("FICTITIOUS CHARACTER", "LEGENDARY CHARACTER")


Tiers: TypeAlias = list[AbstractBitMap]
"""Sets of a request's records, which go before the others in this order."""


def leading_records(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the editions of the work that a line names, or the books of the person it names."""
    if not matcher.is_plain:
        return []
    if tiers := _of_work(catalog, matcher) or person_first(catalog, matcher):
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
    for size in range(fewest_names, min(LONGEST_NAME + 1, len(words))):
        rest = len(words) - size
        for name, title in ((words[:size], words[size:]), (words[rest:], words[:rest])):
            by = with_each_word(catalog, name, Where.AUTHOR, among)
            books = with_each_word(catalog, title, Where.TITLE | Where.OTHER_TITLE, by)
            if books and name:
                filed = (catalog.find("AU", f"{order} ") for order in name_orders(name))
                books = books & BitMap.union(*filed)
            if books:
                return books
    return BitMap()


def _of_work(catalog: Catalog, matcher: RequestMatcher) -> Tiers:
    """Return the editions of the work that the line names, if some record is about such a work."""
    words, members = [word for word in matcher.words if word not in COMMON_WORDS], matcher.members
    is_a_topic = len(members) > _MOST_FOR_A_WORK and len(matcher.titles) < _MANY_EDITIONS
    if not words or len(members) < 2 or is_a_topic:
        return []
    about = with_each_word(catalog, words, Where.SUBJECT, members)
    titled = about and with_each_word(catalog, words, Where.TITLE | Where.OTHER_TITLE, members)
    if not titled:
        return []
    authors, is_anonymous, is_character = Counter[str](), False, False
    for _, subject in catalog.fields(about[:MOST_READ_ABOUT], "600", "630", "650"):
        if subject.tag == "600" and _is_title(words, subject.first("t"), subject.text("x")):
            authors[fold(subject.first("a"))] += 1
        is_anonymous |= subject.tag == "630" and _is_title(words, subject.text("ac"))
        if character := _character_in(subject):
            own, typed = set(character) - COMMON_WORDS, set(words)
            # A book called Monster is not about the Cookie Monster.
            is_character |= typed == own or (typed < own and not matcher.titles)
    if is_character and not authors:
        # Whoever has written most with the character's name in the title has made the character.
        counts = Counter(_main_authors(catalog, titled[:MOST_READ_BY]).values())
        authors.update({name: count for name, count in counts.items() if count > 1})
    if authors:
        name = authors.most_common(1)[0][0]
        by = catalog.find("AU", f"{name} ") & titled
        main = _main_authors(catalog, by[:MOST_READ_BY])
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


def _main_authors(catalog: Catalog, numbers: AbstractBitMap) -> dict[int, str]:
    return {number: fold(field.text("abcd")) for number, field in catalog.fields(numbers, "100")}
