"""The person whom a line names: their own books, then those about them, and then a namesake's."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept
from store.finding.matching import RequestMatcher, with_each_word
from store.finding.references import LONGEST_NAME, name_orders, name_without_dates
from store.finding.senses import NAMING_SENSES, SenseKind
from store.folding import fold
from store.ranking.criteria import Phrase
from store.stem_index.postings import Where
from store.text.tokens import words_of

MOST_READ_ABOUT, MOST_READ_BY = 30, 100
# One word means a person if this share of its records are by or about them, as with `darwin`.
_SHARE_OF_ONE_PERSON = 0.25
# It is a mere surname, like `lewis`, if it is no subject and this share have anybody of that name.
_SHARE_OF_A_SURNAME = 0.5
# A heading such as Plato may be a person. One with more records than this is taken for a topic.
_MOST_FOR_A_HEADING = 1000
# A word also means an author who has no other name, if there are so many books of theirs.
_FEWEST_BY_ONE_NAME = 3
_MAIN_ENTRY, _ADDED_ENTRY, _SUBJECT = "100", "700", "600"


class _Name(NamedTuple):
    """The beginning of some headings, and those of a request's records that have one."""

    filed: str
    by: AbstractBitMap
    about: AbstractBitMap

    @property
    def records(self) -> int:
        return self.by.union_cardinality(self.about)


class _Mention(NamedTuple):
    number: int
    tag: str
    person: str
    """The folded heading, with any dates."""


def person_first(catalog: Catalog, matcher: RequestMatcher) -> list[AbstractBitMap]:
    """Return the records that go before the others, in tiers, if the line is a person's name."""
    if not (name := _name_in(catalog, matcher)):
        return []
    by, about, titles = name.by, name.about, BitMap(matcher.titles)
    read = (by - about)[:MOST_READ_BY] | (by & about)[:MOST_READ_ABOUT]
    authors = _mentions(catalog, name, read, _MAIN_ENTRY, _ADDED_ENTRY)
    subjects = _mentions(catalog, name, about[:MOST_READ_ABOUT], _SUBJECT)
    records = _records_of_each(authors, subjects, len(about))
    # A namesake's books do not go before the life that has the very title.
    titled = [mention.person for mention in _mentions(catalog, name, about & titles, _SUBJECT)]
    if not (person := max(titled or records, key=lambda own: records.get(own, 0), default="")):
        return []
    found = _with_the_very_words(catalog, matcher)
    is_vague = len(matcher.named) == 1 and not _is_whole_name(catalog, name)
    if is_vague and records.get(person, 0) < _SHARE_OF_ONE_PERSON * found:
        is_surname = name.records >= _SHARE_OF_A_SURNAME * found
        if not is_surname or matcher.has_sense(SenseKind.OWN_HEADING):
            return []
        return [matcher.very_titles, by - about]  # Kipling's Kim, and then all the Kims
    headings, mentions = _headings_of(person, records), authors + subjects
    if matcher.request.asks_about:
        lives = about - _of_namesakes(mentions, headings)
        return [lives - by, lives]
    return _in_tiers(catalog, name, headings, mentions, titles)


def _in_tiers(
    catalog: Catalog, name: _Name, headings: set[str], mentions: list[_Mention], titles: BitMap
) -> list[AbstractBitMap]:
    """Order the records of a name for the person who has these headings."""
    by, about = name.by, name.about
    own = BitMap(
        number for number, tag, heading in mentions if tag == _MAIN_ENTRY and heading in headings
    )
    if titles and not own:  # one who only wrote a foreword does not go before the very title
        return [titles, about, by]
    # Anthologies have the name in the title.
    selections = about | with_each_word(catalog, name.filed.split()[:1], Where.TITLE, own)
    whole_works, namesakes = own - (selections - titles), _of_namesakes(mentions, headings)
    with_others, lives = by - about - namesakes, about - namesakes
    return [whole_works, own, with_others, lives, namesakes]


def _name_in(catalog: Catalog, matcher: RequestMatcher) -> _Name | None:
    """Return the line as an author's name, in that order of its words which most records have."""
    concepts, words, members = matcher.naming_concepts, matcher.named, matcher.members
    if not concepts:
        return None
    senses = concepts[0].senses_of(*NAMING_SENSES) if len(concepts) == 1 else []
    others = [name_without_dates(sense.name) for sense in senses]
    if (unelided := words_of(" ".join(concept.text for concept in concepts))) != words:
        others += name_orders(unelided)  # L'Amour is sought as AMOUR, and filed as LAMOUR
    initials_and_dates = sum(len(word) == 1 or word.isdigit() for word in words)
    is_too_long = len(words) - min(initials_and_dates, LONGEST_NAME) > LONGEST_NAME and not senses
    is_one_term = len(concepts) == len(concepts[0].terms) == 1
    if is_too_long or (is_one_term and _is_a_topic(concepts[0], len(members))):
        return None
    names = list(_as_filed(catalog, matcher, [*name_orders(words), *others]))
    if "," in matcher.request.line:  # `Henry, James` is not Henry James
        names = names[:1]
    elif len(words) > 1 and _SHARE_OF_ONE_PERSON * len(members) > sum(own.records for own in names):
        names += _as_filed(catalog, matcher, _with_more_forenames(catalog, words, members))
    return max(names, key=lambda name: name.records, default=None)


def _as_filed(catalog: Catalog, matcher: RequestMatcher, names: Iterable[str]) -> Iterator[_Name]:
    """Yield those of some names that an author's heading begins with."""
    members = matcher.members
    for filed in filter(None, names):
        by = with_each_word(catalog, filed.split()[:1], Where.PERSON, members)
        if by and (by := by & catalog.find("AU", f"{filed} ")):
            name = _Name(filed, by, catalog.find("SU", f"{filed} ") & members)
            fewest = _SHARE_OF_ONE_PERSON * _with_the_very_words(catalog, matcher)
            if len(matcher.named) > 1 or name.records >= fewest or _is_whole_name(catalog, name):
                yield name


def _with_the_very_words(catalog: Catalog, matcher: RequestMatcher) -> int:
    """Count the members, less those with a lone word in another form, as Hawks is of Hawking."""
    if len(words := matcher.named) > 1:
        return len(matcher.members)
    return matcher.members.intersection_cardinality(catalog.found_by(Phrase(words[0])))


def _with_more_forenames(catalog: Catalog, words: list[str], among: AbstractBitMap) -> list[str]:
    """Return Stowe, Harriet Beecher for `beecher stowe`, folded."""
    *forenames, surname = words
    by = with_each_word(catalog, words, Where.PERSON, among)
    names = {
        name_without_dates(field.first("a"))
        for _, field in catalog.fields(by[:MOST_READ_ABOUT], _MAIN_ENTRY)
        if fold(field.first("a")).startswith(f"{surname} ")
        and set(forenames) <= set(fold(field.text("aq")).split()[1:])
    }
    return sorted(names)


def _is_whole_name(catalog: Catalog, name: _Name) -> bool:
    """Return whether an author of several books has no other name, as with Avi, 1937-."""
    whole = catalog.find_entry("AU", name.filed) | catalog.find("AU", f"{name.filed} 1")
    return name.by.intersection_cardinality(whole) >= _FEWEST_BY_ONE_NAME


def _is_a_topic(concept: Concept, found: int) -> bool:
    if concept.senses_of(SenseKind.SUBJECT, SenseKind.FORM):
        return True
    return bool(concept.senses_of(SenseKind.OWN_HEADING)) and found > _MOST_FOR_A_HEADING


def _mentions(catalog: Catalog, name: _Name, numbers: AbstractBitMap, *tags: str) -> list[_Mention]:
    """Return the people of this name whom some records have under these tags."""
    mentions = (
        _Mention(number, field.tag, fold(field.text("abcd")))
        for number, field in catalog.fields(numbers[: MOST_READ_BY + MOST_READ_ABOUT], *tags)
    )
    named = (own for own in mentions if f"{own.person} ".startswith(f"{name.filed} "))
    return list(dict.fromkeys(named))


def _records_of_each(
    authors: list[_Mention], subjects: list[_Mention], about: int
) -> dict[str, float]:
    """Return roughly how many records are by or about each person. `subjects` is of a sample."""
    records: dict[str, float] = defaultdict(float)
    for mention in authors:
        records[mention.person] += 1
    for mention in subjects:
        records[mention.person] += max(about / MOST_READ_ABOUT, 1)
    return records


def _headings_of(person: str, people: Collection[str]) -> set[str]:
    """Return a heading, and any other with fewer or more dates that can be of nobody else."""
    alike = {other for other in people if _may_be_one(person, other)}
    namesakes = set(people) - alike
    sure = {own for own in alike if not any(_may_be_one(own, other) for other in namesakes)}
    return {person, *sure}


def _may_be_one(heading: str, other: str) -> bool:
    is_same_name = name_without_dates(heading) == name_without_dates(other)
    return is_same_name and (heading.startswith(other) or other.startswith(heading))


def _of_namesakes(mentions: list[_Mention], headings: set[str]) -> BitMap:
    """Return the records that have the name only for somebody else."""
    theirs = BitMap(number for number, _, person in mentions if person in headings)
    return BitMap(mention.number for mention in mentions) - theirs
