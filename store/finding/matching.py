"""The records that have every concept of a request, and those whose very title it is."""

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import and_

from pyroaring import AbstractBitMap, BitMap

from store.catalog import Catalog
from store.finding.concepts import Concept, Reach, concepts_of
from store.finding.grammar import PlainCriterion, PlainRequest
from store.finding.references import LONGEST_NAME, with_preferred_headings
from store.finding.senses import NAMING_SENSES, SenseKind
from store.finding.spellings import all_of, numerals_for, query_for
from store.ranking.criteria import Phrase, Word
from store.ranking.requests import EMPTY_WORDS
from store.search.evaluation import evaluate
from store.search.query import And, Leaf, Or, Query
from store.stem_index.postings import Likeness, Where
from store.text.tokens import ARTICLES, COMMON_WORDS, words_of

# A line that finds more than this is a topic, and a longer one is a question.
_MOST_FOR_A_MISQUOTED_TITLE, _LONGEST_MISQUOTED = 200, 10


class RequestMatcher:
    """What one catalogue has for a request, with every term taken as it is spelled."""

    def __init__(
        self, catalog: Catalog, request: PlainRequest, reach: Reach = Reach.EVERYDAY
    ) -> None:
        self.request, self._catalog, self._wanted = request, catalog, request.wanted
        self.reach, self.concepts = reach, concepts_of(catalog, request, reach)
        self.words = [word for term in self._wanted for word in term.words]
        """The folded words that are wanted, in order, with the common ones."""
        excluded = (query_for(term, True) for term in request.terms if term.is_excluded)
        limits = [limit.query for limit in request.limits]
        if reach is not Reach.TYPED:
            limits = [with_preferred_headings(catalog, limit) for limit in limits]
        parts = [*limits, *(~query for query in excluded if query)]
        self.allowed = all_of(parts)
        """The conditions besides the wanted words, if there are any."""
        self._members: AbstractBitMap | None = None
        self._whole_titles: dict[int, Likeness] = {}
        self._titles: dict[int, int] | None = None

    @property
    def members(self) -> AbstractBitMap:
        if self._members is None:
            found = self.having(self.concepts)
            terms = [term for term in self._wanted if Where.TITLE in term.where]
            if not any(term.is_alternative for term in terms):
                text = " ".join(term.text for term in terms)
                self._whole_titles = self._titled(text, found)
                if lead_in := self.request.lead_in:
                    self._whole_titles |= self._titled(lead_in + text, BitMap())
            # A title is found whatever its blanks and hyphens, even if its words are not.
            is_plain = terms == self._wanted and not any(term.is_quoted for term in terms)
            if is_plain and (others := BitMap(self._whole_titles) - found):
                found = found | self.among_allowed(others)
            self._members = found
        return self._members

    @property
    def is_plain(self) -> bool:
        """Whether the request is of mere words, which nothing binds."""
        return all(term.is_plain for term in self._wanted)

    @property
    def naming_concepts(self) -> list[Concept]:
        """Those that may name someone or something: `dickens` of `good dickens novels`."""
        return [concept for concept in self.concepts if not concept.is_about_any_book]

    @property
    def named(self) -> list[str]:
        """The words of the `naming_concepts`."""
        return [word for concept in self.naming_concepts for word in concept.words]

    def has_sense(self, *kinds: SenseKind) -> bool:
        return any(concept.senses_of(*kinds) for concept in self.concepts)

    @property
    def is_one_subject(self) -> bool:
        """Whether it is one everyday phrase or heading, with at most words of form beside it."""
        telling = [
            concept
            for concept in self.concepts
            if not (concept.is_filler or concept.senses_of(SenseKind.FORM))
            and not EMPTY_WORDS.issuperset(concept.words)
        ]
        kinds = SenseKind.SUBJECT, SenseKind.OWN_HEADING
        return not telling or (len(telling) == 1 and bool(telling[0].senses_of(*kinds)))

    def having(self, concepts: Sequence[Concept]) -> AbstractBitMap:
        """Return the allowed records that have these concepts. THE and OF count only if alone."""
        takes_common = all(COMMON_WORDS.issuperset(concept.words) for concept in concepts)
        groups: list[list[Query[PlainCriterion]]] = []
        for concept in concepts:
            if query := concept.query(takes_common):
                if concept.terms[0].is_alternative and groups:
                    groups[-1].append(query)
                else:
                    groups.append([query])
        parts = [Or(tuple(group)) if len(group) > 1 else group[0] for group in groups]
        query = all_of([*parts, self.allowed] if self.allowed else parts)
        return records_for(self._catalog, query) if query else BitMap()

    def among_allowed(self, numbers: AbstractBitMap) -> AbstractBitMap:
        return numbers & records_for(self._catalog, self.allowed) if self.allowed else numbers

    @property
    def titles(self) -> dict[int, int]:
        """The members whose title was typed, perhaps with their author, with ranks above 0."""
        if self._titles is None:
            members, whole = self.members, self._whole_titles
            ranks = {number: 2 * alike for number, alike in whole.items() if number in members}
            if len(ranks) < len(members) and Likeness.SAME not in whole.values():
                for number, alike in self._titled_with_author():
                    ranks[number] = max(ranks.get(number, 0), 2 * alike - 1)
            # One record needs no rank, unless that shows `cooking for 2` to be held.
            fewest = 1 if any(map(numerals_for, self.words)) else 2
            if not ranks and fewest <= len(members) <= _MOST_FOR_A_MISQUOTED_TITLE:
                ranks = {number: 1 for number in self._misquoted() if number in members}
            self._titles = ranks
        return self._titles

    @property
    def very_titles(self) -> BitMap:
        """The members whose title proper is just what was typed."""
        return BitMap(number for number, rank in self.titles.items() if rank == 2 * Likeness.SAME)

    def _titled(self, text: str, wanted: AbstractBitMap) -> dict[int, Likeness]:
        """Return records with this title. It looks no further once it has all that are wanted."""
        catalog = self._catalog
        found = catalog.stems.titled(text)
        if not text or (wanted and len(wanted) <= len(found) and wanted <= BitMap(found)):
            return found
        first, _, rest = text.partition(" ")
        if first.upper() in ARTICLES:
            found = dict.fromkeys(catalog.stems.titled(rest), Likeness.NEARLY) | found
            found = dict.fromkeys(catalog.find_entry("TI", rest), Likeness.OTHER_TITLE) | found
        return dict.fromkeys(catalog.find_entry("TI", text), Likeness.OTHER_TITLE) | found

    def _misquoted(self) -> Iterator[int]:
        """Yield the records whose title has an S more or less than the line, lacks a THE, or
        has III for 3.
        """
        if not (self.is_plain and 1 < len(self.words) <= _LONGEST_MISQUOTED):
            return
        for at, word in enumerate(self.words):
            if word in COMMON_WORDS:
                others = [""] if word in ARTICLES else []
            elif not (others := numerals_for(word)):
                others = [word[:-1] if word.endswith("S") else f"{word}S"]
            for other in others:
                title = " ".join([*self.words[:at], other, *self.words[at + 1 :]])
                yield from self._catalog.stems.titled(title)

    def _titled_with_author(self) -> Iterator[tuple[int, Likeness]]:
        """Yield the members whose title is what an author's name at either end leaves."""
        if any(term.is_alternative for term in self._wanted):
            return
        words = words_of(" ".join(term.text for term in self._wanted))
        for end in (-1, 0):
            title, by_author, has_name = list(words), self.members, False
            for _ in range(min(LONGEST_NAME, len(words) - 1)):
                if (word := title.pop(end)) not in COMMON_WORDS:
                    by_author = by_author & self._catalog.found_by(Word(word, Where.AUTHOR))
                    has_name = True
                if not (has_name and by_author):
                    break
                if title[end] != "BY":
                    titled = self._titled(" ".join(title), by_author)
                    yield from (pair for pair in titled.items() if pair[0] in by_author)
        yield from self._titled_beside_another_name()

    def _titled_beside_another_name(self) -> Iterator[tuple[int, Likeness]]:
        """Yield the same if the name is not as it is filed, as in `the idiot by dostoevsky`."""
        concepts = self.concepts
        if len(concepts) < 2:
            return
        for name, rest in ((concepts[-1], concepts[:-1]), (concepts[0], concepts[1:])):
            for sense in name.senses_of(*NAMING_SENSES):
                theirs = self.members & records_for(self._catalog, sense.query)
                title = " ".join(concept.text for concept in rest).lower().removesuffix(" by")
                yield from (own for own in self._titled(title, theirs).items() if own[0] in theirs)


def with_each_word(
    catalog: Catalog, words: Sequence[str], where: Where, among: AbstractBitMap
) -> AbstractBitMap:
    for word in words:
        among = among and among & catalog.found_by(Word(word, where))
    return among


def records_for(catalog: Catalog, query: Query[PlainCriterion]) -> AbstractBitMap:
    if not any(isinstance(criterion, Phrase) for criterion in query.criteria()):
        return evaluate(catalog, query, catalog.found_by).members
    # A phrase is checked by reading records, so the indexes first rule out all that they can.
    possible = _possible(catalog, query)

    @cache
    def find(criterion: PlainCriterion) -> AbstractBitMap:
        if isinstance(criterion, Phrase):
            return criterion.find(catalog, among=possible)
        return catalog.found_by(criterion)

    return possible & evaluate(catalog, query, find).members


def _possible(catalog: Catalog, query: Query[PlainCriterion]) -> AbstractBitMap:
    """Return the records that satisfy a query, and perhaps others, without reading any."""
    if isinstance(query, Leaf):
        if isinstance(query.criterion, Phrase):
            return query.criterion.likely(catalog)
        return records_for(catalog, query)
    if isinstance(query, And):
        return reduce(and_, (_possible(catalog, part) for part in query.operands))
    if isinstance(query, Or):
        return BitMap.union(*(BitMap(_possible(catalog, part)) for part in query.operands))
    return catalog.everything()
