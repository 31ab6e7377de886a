"""Whether records have a line's words together, as a name or a phrase, or only by chance."""

from collections.abc import Sequence

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.describing.description import Description
from store.finding.concepts import Concept, Reach, SenseKind
from store.finding.matching import RequestMatcher
from store.finding.references import name_orders
from store.finding.sentences import may_be_a_title
from store.finding.vocabulary import headings_meant_by
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS

NOT_HELD = "If that is a title or a name, it is not held here."

_MOST_READ = 20
_LONGEST_NAME, _LONGEST_TITLE = 4, 8
# In a longer title, words meet by chance as they do in a note.
_LONGEST_READ_AS_ONE = 12
_TITLES = Where.TITLE | Where.OTHER_TITLE | Where.SERIES


def with_name(catalog: Catalog, words: Sequence[str], among: AbstractBitMap) -> AbstractBitMap:
    """Return those of the records that are by or about someone with this name."""
    if len(words) > _LONGEST_NAME or not all(map(str.isalpha, words)):
        return BitMap()
    for word in words:
        among = among and among & catalog.found_by(Word(word, Where.AUTHOR | Where.SUBJECT))
    if not among:
        return among
    codes = [code for code in ("AU", "SU") if code in catalog.info.indexes]
    named = (catalog.find(code, f"{name} ") for code in codes for name in name_orders(words))
    return among & BitMap.union(BitMap(), *named)


def with_phrase(catalog: Catalog, words: Sequence[str], among: AbstractBitMap) -> AbstractBitMap:
    """Return some of the records that have these words side by side: enough to judge by."""
    if not among:
        return among
    phrase = Phrase(" ".join(words))
    likely = phrase.likely(catalog) & among
    return phrase.find(catalog, among=likely[:_MOST_READ]) if likely else likely


def is_a_topic(matcher: RequestMatcher) -> bool:
    """Return whether a line shows that it asks for a subject, and for no title or name."""
    if matcher.request.is_a_need or matcher.request.line.rstrip().endswith("?"):
        return True
    return any(map(_shows_a_topic, matcher.concepts))


def _shows_a_topic(concept: Concept) -> bool:
    is_phrase = len(concept.terms) > 1 and bool(concept.senses or headings_meant_by(concept.words))
    return is_phrase or concept.is_filler or bool(concept.senses_of(SenseKind.FORM))


def is_like_a_title(matcher: RequestMatcher) -> bool:
    """Return whether a line is worded as `the glass castle` or `james and the giant peach` is."""
    words = matcher.words
    has_article = words[:1] == ["THE"] or " AND THE " in " ".join(words)
    is_worded_so = (has_article and len(words) <= _LONGEST_TITLE) or may_be_a_title(words)
    return is_worded_so and not is_a_topic(matcher)


def is_by_chance(catalog: Catalog, matcher: RequestMatcher) -> bool:
    """Return whether every record that a line finds has its words only here and there."""
    words, members = matcher.words, matcher.members
    telling = [word for word in words if word not in COMMON_WORDS]
    if len(telling) < 2 or matcher.titles or with_name(catalog, telling, members):
        return False
    if with_phrase(catalog, words[words.index(telling[0]) :], members):
        return False
    if is_like_a_title(matcher):
        return not within(catalog, matcher, Where.SUBJECT, Reach.OWN)
    as_subject = _with_any(catalog, telling, Where.SUBJECT) & members
    if as_subject and all(concept.senses for concept in matcher.concepts if concept.query()):
        return False  # each word is a subject, and some record is on one of them
    # Words that only names have are those of several people, since they are no one name.
    in_names = within(catalog, matcher, Where.PERSON) - _with_any(catalog, telling, _TITLES)
    outside_notes = within(catalog, matcher, Where.ANYWHERE ^ Where.TEXT) - (in_names - as_subject)
    if outside_notes & (as_subject | _with_any(catalog, telling, Where.AUTHOR)):
        return False
    titles = (
        Description(record).title for _, record in catalog.records(outside_notes[:_MOST_READ])
    )
    return all(len(title.split()) > _LONGEST_READ_AS_ONE for title in titles)


def _with_any(catalog: Catalog, words: list[str], where: Where) -> AbstractBitMap:
    return BitMap().union(*(catalog.found_by(Word(word, where)) for word in words))


def within(
    catalog: Catalog, matcher: RequestMatcher, where: Where, reach: Reach = Reach.EVERYDAY
) -> AbstractBitMap:
    """Return the members that have every word in these parts."""
    terms = tuple(term._replace(where=term.where & where) for term in matcher.request.terms)
    request = matcher.request._replace(terms=terms)
    return RequestMatcher(catalog, request, min(reach, matcher.reach)).members & matcher.members
