"""Whether records have a line's words together, as a name or a phrase, or only by chance."""

import re
from collections.abc import Sequence

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept, Reach
from store.finding.framing import frames_a_topic
from store.finding.matching import RequestMatcher, records_for
from store.finding.passages import (
    clauses,
    described_entries,
    in_one_passage,
    short_titles,
    subjects,
    with_very_words,
)
from store.finding.references import LONGEST_NAME, name_orders
from store.finding.senses import NAMING_SENSES, SenseKind
from store.finding.sentences import may_be_a_title
from store.finding.spellings import any_of, with_words
from store.finding.vocabulary import headings_meant_by, singulars_of
from store.ranking.criteria import Phrase, Word
from store.stem_index.postings import Where
from store.text.tokens import COMMON_WORDS, words_of

NOT_HELD = "If that is a title or a name, it is not held here."

_MOST_READ = 20
_LONGEST_TITLE = 8
_NUMBER = "ONE|TWO|THREE|FOUR|FIVE|SIX|SEVEN|EIGHT|NINE|TEN|TWELVE|TWENTY|FIFTY|HUNDRED|THOUSAND"
_AS_A_TITLE = re.compile(f"THE |.* AND THE |(AN?|{_NUMBER}) .* (OF|FOR) ")
_TITLES = Where.TITLE | Where.OTHER_TITLE | Where.SERIES


def with_name(catalog: Catalog, words: Sequence[str], among: AbstractBitMap) -> AbstractBitMap:
    """Return those of the records that are by or about someone with this name."""
    if len(words) > LONGEST_NAME or not all(map(str.isalpha, words)):
        return BitMap()
    for word in words:
        if word != "A":  # as an initial it is in a heading, but it is not filed as a word
            among = among and among & catalog.found_by(Word(word, Where.AUTHOR | Where.SUBJECT))
    if not among:
        return among
    codes = [code for code in ("AU", "SU") if code in catalog.info.indexes]
    named = (catalog.find(code, f"{name} ") for code in codes for name in name_orders(words))
    return among & BitMap.union(BitMap(), *named)


def is_mostly_a_name(catalog: Catalog, word: str) -> bool:
    """Return whether most of the records that have a word have it in an author's name."""
    people = len(catalog.found_by(Word(word, Where.PERSON)))
    return people > 0 and 2 * people >= len(catalog.found_by(Word(word)))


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
    if frames_a_topic(words_of(matcher.request.line)):
        return True
    return any(map(_shows_a_topic, matcher.concepts))


def _shows_a_topic(concept: Concept) -> bool:
    is_phrase = len(concept.terms) > 1 and bool(concept.senses or headings_meant_by(concept.words))
    return is_phrase or concept.is_filler or bool(concept.senses_of(SenseKind.FORM))


def is_like_a_title(matcher: RequestMatcher) -> bool:
    """Return whether a line is worded as `the glass castle` or `seven years of plenty` is."""
    words = matcher.words
    is_short = len(words) <= _LONGEST_TITLE
    is_worded_so = (is_short and _AS_A_TITLE.match(" ".join(words))) or may_be_a_title(words)
    return bool(is_worded_so) and not is_a_topic(matcher)


def is_by_chance(catalog: Catalog, matcher: RequestMatcher) -> bool:
    """Return whether every record that a line finds has its words only here and there."""
    words, members = matcher.words, matcher.members
    telling = [word for word in words if word not in COMMON_WORDS]
    if len(telling) < 2 or matcher.titles or with_name(catalog, telling, members):
        return False
    if with_phrase(catalog, words[words.index(telling[0]) :], members):
        return False
    if is_like_a_title(matcher):
        on_it = within(catalog, matcher, Where.SUBJECT, Reach.OWN)
        on_it = _with_its_endings(catalog, matcher, on_it)
        if words[1:] == telling:  # `the book thief` is one thing, so it takes one heading
            on_it = in_one_passage(catalog, words, on_it, subjects)
        return not on_it
    concepts = [concept for concept in matcher.concepts if concept.query()]
    if all(concept.senses for concept in concepts):
        senses = (sense for concept in concepts for sense in concept.senses)
        if any(records_for(catalog, sense.query) & members for sense in senses):
            return False  # each word is a subject, and some record is on one of them
    return not _is_described_so(catalog, matcher, concepts)


def _with_its_endings(
    catalog: Catalog, matcher: RequestMatcher, among: AbstractBitMap
) -> AbstractBitMap:
    """Return some records with each word or its plural: `girl on a train` is not on training."""
    spellings = []
    for concept in matcher.concepts:
        if concept.query() and not concept.senses_of(SenseKind.SPELLING, *NAMING_SENSES):
            for word in set(concept.words) - COMMON_WORDS:
                spellings.append(forms := {f"{word}S", *singulars_of(word)})
                likely = (Phrase(form).likely(catalog) for form in forms)
                among = among and among & BitMap.union(*likely)
    # The index cannot tell every ending from every other.
    return with_very_words(catalog, spellings, among[:_MOST_READ])


def _is_described_so(catalog: Catalog, matcher: RequestMatcher, concepts: list[Concept]) -> bool:
    """Return whether a record has every word outside its notes, and some as its subject or author.

    For bare keywords, a short title will do too.
    """
    members, words = matcher.members, matcher.words
    about = {concept: as_subject(catalog, concept) & members for concept in concepts}
    by = {concept: _found_in(catalog, concept, Where.PERSON) & members for concept in concepts}
    outside_notes = members
    for concept in concepts:
        in_titles = _found_in(catalog, concept, _TITLES | Where.BODY)
        outside_notes = outside_notes & (about[concept] | by[concept] | in_titles)
    if len(words) < LONGEST_NAME and (several := members.intersection(*by.values())):
        # They are no one name, so they are those of several people. Only surnames are cited so.
        surnames = several.intersection(*(catalog.find("AU", f"{own.text} ") for own in concepts))
        outside_notes = outside_notes - (several - surnames)
    heads = concepts[-1:] if "OF" in words else concepts  # `life of pi` is not about life
    if outside_notes.intersection(*about.values()):
        return True
    # With one word for its author, a record may still have another only by its stem.
    cited = outside_notes & BitMap.union(*(BitMap(by[own]) for own in heads))
    if _with_its_endings(catalog, matcher, cited):
        return True
    # Of just two words, the last names the thing: `american dirt` is not about Americans.
    if len(set(words) - COMMON_WORDS) == 2 and not matcher.has_sense(SenseKind.SUBJECT):
        heads = concepts[-1:]
    named = [concept for concept in concepts if concept.senses_of(SenseKind.NAME)]
    if any(outside_notes & about[own] for own in (*heads, *named)):
        return True
    if not COMMON_WORDS.isdisjoint(set(words) - {"AND", "BY"}):  # `jekyll and hyde` is a pair
        return False
    titled = _with_its_endings(catalog, matcher, outside_notes)
    return bool(in_one_passage(catalog, words, titled, short_titles))


def _has_small_words(matcher: RequestMatcher) -> bool:
    """Return whether a line is worded as a phrase, and not as bare keywords."""
    return not COMMON_WORDS.isdisjoint(set(matcher.words) - {"BY"})


def _found_in(catalog: Catalog, concept: Concept, where: Where) -> AbstractBitMap:
    terms = tuple(term._replace(where=where) for term in concept.terms)
    query = Concept(terms).query()
    return records_for(catalog, query) if query else BitMap()


def as_subject(catalog: Catalog, concept: Concept) -> AbstractBitMap:
    """Return the records that have a concept's words in a subject, or have one of its senses."""
    queries = [with_words(concept.text, Where.SUBJECT), *(sense.query for sense in concept.senses)]
    query = any_of([query for query in queries if query])
    return records_for(catalog, query) if query else BitMap()


def half_remembered(catalog: Catalog, matcher: RequestMatcher) -> AbstractBitMap:
    """Return those records, found by chance, that have the words in one passage.

    One of them may be a book that is misquoted, or is remembered by its plot.
    """
    is_a_phrase = _has_small_words(matcher) or is_like_a_title(matcher)
    passages_of = clauses if is_a_phrase else described_entries
    return in_one_passage(catalog, matcher.words, matcher.members, passages_of)


def within(
    catalog: Catalog, matcher: RequestMatcher, where: Where, reach: Reach = Reach.EVERYDAY
) -> AbstractBitMap:
    """Return the members that have every word in these parts."""
    terms = tuple(term._replace(where=term.where & where) for term in matcher.request.terms)
    request = matcher.request._replace(terms=terms)
    return RequestMatcher(catalog, request, min(reach, matcher.reach)).members & matcher.members
