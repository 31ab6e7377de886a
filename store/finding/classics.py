"""The work that a title names, before the books about it and those that only share its title."""

from collections import Counter, defaultdict

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.matching import RequestMatcher, with_each_word
from store.finding.people import MOST_READ_ABOUT, MOST_READ_BY
from store.folding import fold
from store.ranking.criteria import Phrase
from store.record import Field
from store.stem_index.keys import stem_of
from store.stem_index.postings import Where
from store.text.tokens import ARTICLES, COMMON_WORDS

# A line that finds more than this is a topic, unless so many have it as their title, as with Bible.
MOST_FOR_A_WORK, _MANY_EDITIONS = 1000, 50
_FEWEST_ABOUT_A_CLASSIC_AUTHOR = 3
_CHARACTERS = ("FICTITIOUS CHARACTER", "LEGENDARY CHARACTER")


def work_first(catalog: Catalog, matcher: RequestMatcher) -> list[AbstractBitMap]:
    """Return the editions of the work that the line names, if some record is about such a work."""
    words, members = [word for word in matcher.named if word not in COMMON_WORDS], matcher.members
    is_a_topic = len(members) > MOST_FOR_A_WORK and len(matcher.titles) < _MANY_EDITIONS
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
        counts = Counter(main_authors(catalog, titled[:MOST_READ_BY]).values())
        authors.update({name: count for name, count in counts.items() if count > 1})
    if authors:
        name = authors.most_common(1)[0][0]
        by = catalog.find("AU", f"{name} ") & titled
        main = main_authors(catalog, by[:MOST_READ_BY])
        editions = BitMap(number for number in main if main[number].startswith(name))
        if not by or _is_another_title(catalog, matcher, by):
            return []
        # An edition with criticism is about the work too, and so follows the plain ones.
        return [(editions & BitMap(matcher.titles)) - about, editions, by - about]
    return [BitMap(matcher.titles) - about] if is_anonymous and matcher.titles else []


def best_known_first(catalog: Catalog, matcher: RequestMatcher) -> list[AbstractBitMap]:
    """Of the books with the line as their title, return those of the author most written about.

    If none has just that title, those whose title begins so will do.
    """
    words, members = matcher.words, matcher.members
    has_article = words[0] in ARTICLES
    if not 1 < len(members) <= MOST_FOR_A_WORK or (matcher.is_one_subject and not has_article):
        return []
    best = max(matcher.titles.values(), default=0)
    titled = BitMap(number for number, rank in matcher.titles.items() if rank == best)
    if len(titled) == 1:
        return []
    if not titled and len(words) > 1:
        titled = catalog.find("TI", " ".join([*words[has_article:], ""])) & members
    books = defaultdict[str, BitMap](BitMap)
    for number, heading in main_authors(catalog, titled[:MOST_READ_ABOUT]).items():
        books[heading].add(number)
    about = {heading: len(catalog.find("SU", f"{heading} ")) for heading in books if heading}
    most = max(about.values(), default=0)
    if most < _FEWEST_ABOUT_A_CLASSIC_AUTHOR:
        return []
    return [BitMap.union(*(books[heading] for heading in about if about[heading] == most))]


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


def main_authors(catalog: Catalog, numbers: AbstractBitMap) -> dict[int, str]:
    return {number: fold(field.text("abcd")) for number, field in catalog.fields(numbers, "100")}
