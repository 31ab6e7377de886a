"""Answering a `SearchState`, from one catalogue or several."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import chain, starmap, zip_longest
from typing import Generic

import numpy as np
from propcache import cached_property

from store.catalog import Catalog
from store.finding.editions import WorkList
from store.finding.grammar import Numbered, PlainRequest
from store.finding.interpretation import (
    SOME_WORDS,
    Fit,
    Interpretation,
    SuggestedSubject,
    WordCount,
)
from store.finding.interpreting import interpret
from store.finding.meaning.suggesting import MOST_SUGGESTED
from store.finding.narrowing import labels_of, narrowed
from store.finding.remarks import Suggestion
from store.finding.series import (
    ANY_SERIES,
    SeriesOrder,
    asks_for_an_order,
    in_order_of_any_series,
    in_series_order,
    series_asked,
)
from store.finding.state import ORDERS, SearchState
from store.search.merged import Hit, MergedList, Source
from store.search.query import Key
from store.search.results import ResultList, SortOrder

# A year and a place on the shelf are an edition's own, so a list in such an order is not grouped.
_ORDERS_OF_WORKS = (None, "title", "author")
_NO_ORDER = "These are not in order, since no series of that name has numbers."
_PARTLY_IN_ORDER = "Only those that show a number are in order."
_NOT_OF_THE_SERIES = "These are not of that series:"


@dataclass(frozen=True, eq=False)
class SearchResults(Generic[Source]):
    """The hits for a state, on all its pages, and how its words were understood."""

    hits: MergedList[Source]
    """The records that were found, and after them any that only come near."""
    found: int
    request: PlainRequest
    """The words as they were understood, with any slips mended."""
    fit: Fit = Fit.EXACT
    remarks: tuple[str, ...] = ()
    """All that the patron must be told of how the words were understood."""
    has_title: bool = False
    """Whether the best record has the very title that was typed."""
    is_nearest: bool = False
    """Whether the list is just the best of a ranking, with no words that all its records share."""
    near_heading: str = SOME_WORDS
    """What to say before the records that only come near."""
    word_counts: tuple[WordCount, ...] = ()
    """For a line that is not held, how many records fewer of its words find."""
    suggested: tuple[SuggestedSubject, ...] = ()
    """For such a line, the subjects that are nearest to it in meaning."""
    labels: tuple[str, ...] = ()
    """Each of the state's limits as people write it."""
    order: SortOrder | None = None
    """The order of the hits, unless it is the first one."""
    series: str = ""
    """The words that name a series, if the hits were put in its order or sought by number."""
    is_one_work: bool = False
    """Whether the hits are the editions of a work that has been opened."""
    unrefined: "SearchResults[Source] | None" = None
    """The results before the state's limits and order, if it has any."""

    @staticmethod
    def of(hits: Sequence[Hit[Source]]) -> "SearchResults[Source]":
        """Return a list that no words describe, to be narrowed and sorted like any other."""
        return SearchResults(MergedList.of(hits), len(hits), PlainRequest(""))

    @cached_property
    def found_hits(self) -> MergedList[Source]:
        """The hits without those that only come near."""
        return self.hits[: self.found] if self.found < len(self.hits) else self.hits

    @cached_property
    def works(self) -> WorkList[Source]:
        """The hits as a person is shown them, with the editions of a work as one."""
        is_grouped = self.order in _ORDERS_OF_WORKS and not self.is_one_work
        grouped = self.found if is_grouped and _asks_for_works(self.request) else 0
        whole = self.unrefined.works if self.unrefined else None
        return WorkList(self.hits, grouped, whole, is_sorted=bool(self.order))

    @property
    def suggested_line(self) -> str:
        """The line that one key takes, if the remarks suggest any. A spelling is the last."""
        lines = [remark.line for remark in self.remarks if isinstance(remark, Suggestion)]
        return lines[-1] if lines else ""

    @property
    def with_every_word(self) -> int:
        """How many records have every word, once it is mended."""
        return self.found if self.fit >= Fit.MENDED else 0

    def refined(
        self, catalogs: Mapping[Source, Catalog], state: SearchState
    ) -> "SearchResults[Source]":
        """Return the results for a state with the same words, without searching for them again."""
        first = self.unrefined or self
        order = ORDERS[state.order] if state.order else first.request.order
        if not (state.limits or order or state.work):
            return first
        hits = first.found_hits
        labels = labels_of(catalogs, hits, state.limits)
        if state.work:
            hits = first._editions_of(catalogs, *state.work)
        for limit in state.limits:
            hits = narrowed(catalogs, hits, limit)
        if order:
            hits = hits.sorted_by(catalogs, order)
        return replace(
            first,
            hits=hits,
            found=len(hits),
            labels=labels,
            order=order,
            is_one_work=bool(state.work),
            unrefined=first,
        )

    def _editions_of(
        self, catalogs: Mapping[Source, Catalog], code: str, number: int
    ) -> MergedList[Source]:
        for source in self.hits.lists:
            if catalogs[source].info.code == code.upper():
                return MergedList.of(self.works.editions_of(catalogs, Hit(source, number)))
        return MergedList.of([])


def _asks_for_works(request: PlainRequest) -> bool:
    """Return whether it has words or limits, and no number that names the very records."""
    for limit in request.limits:
        for criterion in limit.query.criteria():
            match criterion:
                case Numbered() | Key("IS" | "CN"):
                    return False
    return bool(request.terms or request.limits)


def search(
    catalogs: Mapping[Source, Catalog],
    state: SearchState,
    *,
    may_guess: bool = True,
    may_add: bool = True,
    is_finished: bool = True,
) -> SearchResults[Source]:
    """Answer a state. `interpret` says what the options mean.

    The list has the hits of each catalogue that understood the words as the best one did.
    """
    interpretations = {
        source: interpret(
            catalog, state.words, may_guess=may_guess, may_add=may_add, is_finished=is_finished
        )
        for source, catalog in catalogs.items()
    }
    best = max(
        interpretations.values(),
        key=lambda own: (own.fit, own.has_title, own.found, len(own.word_counts)),
    )
    hits, found = _best_first(interpretations, best)
    results = SearchResults(
        hits,
        found,
        best.request,
        best.fit,
        _remarks(interpretations, best),
        best.has_title,
        best.is_nearest,
        best.near_heading,
        _word_counts(interpretations),
        () if found else _suggested(interpretations),
        series=best.series,
    )
    return _as_a_series(catalogs, results).refined(catalogs, state)


def _as_a_series(
    catalogs: Mapping[Source, Catalog], results: SearchResults[Source]
) -> SearchResults[Source]:
    """Return the results in the order of a series, if it is one that was asked for."""
    if results.is_nearest or results.series or not results.found:
        return results
    if name := series_asked(catalogs, results.request, results.found_hits):
        order = in_series_order(catalogs, results.found_hits, name)
        is_title_kept = order.numbered and results.hits[0] not in order.strangers
        if is_title_kept or not results.has_title:
            results = _reordered(results, order, name)
    if results.series or not asks_for_an_order(catalogs, results.request):
        return results
    if by_series := in_order_of_any_series(catalogs, results.found_hits):
        return _reordered(results, by_series, ANY_SERIES)
    return replace(results, remarks=(*results.remarks, _NO_ORDER))


def _reordered(
    results: SearchResults[Source], order: SeriesOrder[Source], name: str
) -> SearchResults[Source]:
    hits = MergedList.of([*order.hits, *order.strangers, *results.hits[results.found :]])
    results = replace(results, hits=hits, found=len(order.hits))
    if order.strangers:
        results = replace(results, near_heading=_NOT_OF_THE_SERIES)
    if order.numbered and not order.begins_with_a_number:
        results = replace(results, remarks=(*results.remarks, _PARTLY_IN_ORDER))
    return replace(results, series=name) if order.numbered else results


def _remarks(
    interpretations: Mapping[Source, Interpretation], best: Interpretation
) -> tuple[str, ...]:
    """Return the best one's remarks, and whatever the other catalogues have added to the list."""
    listed = [own for own in interpretations.values() if own.found and _agree(own, best)]
    return tuple(dict.fromkeys(remark for own in (best, *listed) for remark in own.remarks))


def _word_counts(interpretations: Mapping[Source, Interpretation]) -> tuple[WordCount, ...]:
    totals = Counter[str]()
    if not any(own.found for own in interpretations.values()):
        for own in interpretations.values():
            totals.update(dict(own.word_counts))
    return tuple(starmap(WordCount, totals.items()))


def _suggested(interpretations: Mapping[Source, Interpretation]) -> tuple[SuggestedSubject, ...]:
    """Take each catalogue's subjects in turn."""
    totals = Counter[str]()
    for subject in chain(*zip_longest(*(own.suggested for own in interpretations.values()))):
        if subject:
            totals[subject.name] += subject.records
    return tuple(starmap(SuggestedSubject, totals.items()))[:MOST_SUGGESTED]


def _best_first(
    interpretations: Mapping[Source, Interpretation], best: Interpretation
) -> tuple[MergedList[Source], int]:
    """Merge the catalogues' hits by their scores, with near matches last. Count the others."""
    if len(interpretations) == 1:  # its hits are in order already
        (source,), numbers = interpretations, best.ranking.numbers
        only_turn = np.zeros(len(numbers), np.uint16)
        return MergedList({source: ResultList(numbers)}, only_turn), best.found
    lists, turns, scores, are_near = {}, [], [], []
    for turn, (source, own) in enumerate(interpretations.items()):
        size = len(own.ranking.numbers) if _agree(own, best) else 0
        lists[source] = ResultList(own.ranking.numbers[:size])
        turns.append(np.full(size, turn, np.uint16))
        scores.append(own.ranking.scores[:size])
        are_near.append(np.arange(size) >= own.found)
    is_near = np.concatenate(are_near)
    order = np.lexsort((-np.concatenate(scores), is_near))
    return MergedList(lists, np.concatenate(turns)[order]), int(np.count_nonzero(~is_near))


def _agree(own: Interpretation, best: Interpretation) -> bool:
    is_same_line = own.request.line == best.request.line
    return is_same_line and own.fit == best.fit and own.left_out == best.left_out
