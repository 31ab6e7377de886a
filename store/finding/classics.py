"""The work that a title names, before the books about it and those that only share its title."""

from collections import Counter, defaultdict

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.matching import RequestMatcher, with_each_word
from store.finding.people import MOST_READ_ABOUT, MOST_READ_BY
from store.folding import fold
from store.ranking.criteria import Phrase
from store.record import Field
from store.stem_index.postings import Where
from store.text.tokens import ARTICLES, COMMON_WORDS

# A line that finds more than this is a topic, unless so many have it as their title, as with Bible.
MOST_FOR_A_WORK, _MANY_EDITIONS = 1000, 50
_FEWEST_ABOUT_A_CLASSIC_AUTHOR = 3
_CONTAINED = "2"  # the second indicator of a work that is part of the book
_CHARACTERS = ("FICTITIOUS CHARACTER", "LEGENDARY CHARACTER")


def work_first(catalog: Catalog, matcher: RequestMatcher) -> list[AbstractBitMap]:
    """Return the editions of the work that the line names, if some record is about such a work.

    A book that is adapted from the work, or continues it, shows as much.
    """
    words, members = [word for word in matcher.named if word not in COMMON_WORDS], matcher.members
    is_a_topic = len(members) > MOST_FOR_A_WORK and len(matcher.titles) < _MANY_EDITIONS
    if not words or len(members) < 2 or is_a_topic:
        return []
    if not (titled := with_each_word(catalog, words, Where.TITLE | Where.OTHER_TITLE, members)):
        return []
    about = with_each_word(catalog, words, Where.SUBJECT, members)
    subjects = [field for _, field in catalog.fields(about[:MOST_READ_ABOUT], "600", "630", "650")]
    authors = Counter(
        fold(subject.first("a"))
        for subject in subjects
        if subject.tag == "600" and _is_named(matcher, words, _work_in(subject))
    )
    if not authors and _is_a_character(matcher, words, subjects):
        # Whoever has written most with the character's name in the title has made the character.
        counts = Counter(main_authors(catalog, titled[:MOST_READ_BY]).values())
        authors.update({name: count for name, count in counts.items() if count > 1})
    if authors := authors or _adapted_authors(catalog, matcher, words):
        name = authors.most_common(1)[0][0]
        by = catalog.find("AU", f"{name} ") & titled
        main = main_authors(catalog, by[:MOST_READ_BY])
        editions = BitMap(number for number in main if main[number].startswith(name))
        if not by or _is_another_title(catalog, matcher, by):
            return []
        # An edition with criticism is about the work too, and so follows the plain ones.
        return [(editions & BitMap(matcher.titles)) - about, editions, by - about]
    anonymous = (fold(subject.text("ac")) for subject in subjects if subject.tag == "630")
    is_anonymous = any(_is_title(words, title) for title in anonymous)
    return [BitMap(matcher.titles) - about] if is_anonymous and matcher.titles else []


def _work_in(subject: Field) -> str:
    """Return the folded title in a person's heading, or else the name of a character of theirs."""
    return fold(subject.first("t")) or fold(subject.text("x")).partition("CHARACTERS ")[2]


def _is_a_character(matcher: RequestMatcher, words: list[str], subjects: list[Field]) -> bool:
    typed = set(words)
    characters = [set(name) - COMMON_WORDS for name in map(_character_in, subjects) if name]
    # A book called Monster is not about the Cookie Monster.
    return any(typed == own or (typed < own and not matcher.titles) for own in characters)


def _adapted_authors(catalog: Catalog, matcher: RequestMatcher, words: list[str]) -> Counter[str]:
    """Count the authors of a work of this title, in the records that name it as their source."""
    is_in_doubt = len(matcher.titles) > 1 or len(words) > 1
    if not (is_in_doubt and _may_be_a_title(matcher)):
        return Counter()
    naming = with_each_word(catalog, words, Where.OTHER_TITLE, matcher.members)
    sources = {
        number: fold(source.first("a"))
        for number, source in catalog.fields(naming[:MOST_READ_ABOUT], "700")
        if source.indicators[1:] != _CONTAINED
        and _is_named(matcher, words, fold(source.first("t")))
    }
    # An author's own earlier book is no sign that it is well known.
    own = main_authors(catalog, BitMap(sources))
    return Counter(name for at, name in sources.items() if not own.get(at, "").startswith(name))


def _may_be_a_title(matcher: RequestMatcher) -> bool:
    """Return whether a line is no subject, or has an article before it, as `the jungle` has."""
    return matcher.words[0] in ARTICLES or not matcher.is_one_subject


def best_known_first(catalog: Catalog, matcher: RequestMatcher) -> list[AbstractBitMap]:
    """Of the books with the line as their title, return those of the author most written about.

    If none has just that title, those whose title begins so will do. Such an author's book comes
    first even if an unknown author's title is nearer to the line.
    """
    words, members, titles = matcher.words, matcher.members, matcher.titles
    if not (1 < len(members) <= MOST_FOR_A_WORK and _may_be_a_title(matcher)):
        return []
    best = max(titles.values(), default=0)
    titled = BitMap(number for number, rank in titles.items() if rank == best)
    if not titled and len(words) > 1:
        filed = words[1:] if words[0] in ARTICLES else words
        titled = catalog.find("TI", " ".join([*filed, ""])) & members
    elif len(titles) == 1:
        return []
    return by_best_known(catalog, titled) or by_best_known(catalog, BitMap(titles) - titled)


def by_best_known(catalog: Catalog, numbers: AbstractBitMap) -> list[AbstractBitMap]:
    """Return the books of the author whom most records are about, unless those are too few."""
    books = defaultdict[str, BitMap](BitMap)
    for number, heading in main_authors(catalog, numbers[:MOST_READ_ABOUT]).items():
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


def _is_named(matcher: RequestMatcher, words: list[str], title: str) -> bool:
    """Return whether the words are a folded title, or are short for it as `dorian gray` is."""
    if _is_title(words, title.removeprefix("KING ")) or _is_title(words, title):
        return True
    is_a_name = len(words) > 1 and not (matcher.very_titles or matcher.is_one_subject)
    return is_a_name and _is_title(words, title.partition(" OF ")[2])


def _is_title(words: list[str], title: str) -> bool:
    telling = [word for word in title.split() if word not in COMMON_WORDS]
    return [own.removesuffix("S") for own in telling] == [own.removesuffix("S") for own in words]


def main_authors(catalog: Catalog, numbers: AbstractBitMap) -> dict[int, str]:
    return {number: fold(field.text("abcd")) for number, field in catalog.fields(numbers, "100")}
