"""A line that is still being typed, so that its last word may be only a beginning.

Nothing is mended, left out or called not held on account of that word.
"""

import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Generic, NamedTuple

from store.catalog import Catalog
from store.describing.identifiers import has_sound_check_digit
from store.finding.interpretation import Fit
from store.finding.numbers import certain_number
from store.finding.related import FULL_PAGE
from store.finding.searching import SearchResults, search
from store.finding.senses import Heading
from store.finding.sentences import is_a_sentence
from store.finding.state import SearchState
from store.folding import fold
from store.ranking.criteria import Phrase, Word
from store.search.merged import MergedList, Source
from store.text.tokens import words_of

# A whole word that finds fewer than this is followed by the longer words that begin so.
_ENOUGH, _MOST_FURTHER = 50, 200
# If those find this many times as much, and few records have the word as typed, it is not whole.
_FAR_MORE = 10
_BEGUN_ISBN = re.compile("97[89][0-9]{0,9}")


class SoFar(NamedTuple, Generic[Source]):
    """What can be shown for a line so far."""

    results: SearchResults[Source]
    words: str
    """The line with which `search` finds the same, such as `shakesp*`."""
    awaited: str = ""
    """The last word, if it leads nowhere yet. The results are then those of the words before it."""


def search_so_far(catalogs: Mapping[Source, Catalog], line: str) -> SoFar[Source]:
    """Answer a line as `search` does if its last word is whole, and else take it as a beginning."""
    if _is_finished(line):
        return SoFar(search(catalogs, SearchState(line.strip())), line.strip())
    line = line.strip()
    earlier, _, last = line.rpartition(" ")
    whole = _strictly(catalogs, line)
    if _has_hits(whole) and (len(last) > 1 or not earlier or _is_a_name(catalogs, whole)):
        return _with_longer_words(catalogs, whole, last)
    if _has_hits(begun := _strictly(catalogs, _as_beginning(line))):
        return SoFar(begun, begun.request.line)
    if _has_hits(whole):
        return SoFar(search(catalogs, SearchState(line), is_finished=False), line)
    if is_a_sentence(words_of(line)) and not _is_seldom_written(catalogs, last):
        on_its_topic = search(catalogs, SearchState(line), is_finished=False)
        if on_its_topic.found and on_its_topic.fit is Fit.EXACT:
            return SoFar(on_its_topic, line)
    before = search(catalogs, SearchState(earlier)) if earlier else SearchResults.of([])
    if before.fit is Fit.MENDED:
        mended = search_so_far(catalogs, f"{before.request.line} {last}")
        if not mended.awaited:
            shown = f"Showing results for: {mended.words.removesuffix('*')}"
            results = replace(mended.results, remarks=(shown, *mended.results.remarks))
            return mended._replace(results=results)
    return SoFar(before if before.found else SearchResults.of([]), line, last)


def _is_finished(line: str) -> bool:
    if line.endswith((" ", "*")) or (line.endswith('"') and line.count('"') % 2 == 0):
        return True
    digits = re.sub("[ -]", "", certain_number(line))
    return bool(digits and has_sound_check_digit(digits)) and not _BEGUN_ISBN.fullmatch(digits)


def _as_beginning(line: str) -> str:
    """Return the line with a star, and without a quote that has not been closed yet."""
    if line.count('"') % 2:
        line = "".join(line.rsplit('"', 1))
    return line.rstrip("-'’.,:;") + "*"


def _strictly(catalogs: Mapping[Source, Catalog], line: str) -> SearchResults[Source]:
    return search(catalogs, SearchState(line), may_guess=False)


def _has_hits(results: SearchResults[Source]) -> bool:
    """Return whether anything is found, and no half-typed limit has been left out for that."""
    return bool(results.found) and not results.request.complaints


def _is_a_name(catalogs: Mapping[Source, Catalog], whole: SearchResults[Source]) -> bool:
    """Return whether a line is a title, a heading or an everyday phrase, as `vitamin c` may be."""
    line = whole.request.line
    return bool(whole.remarks) or any(
        catalog.stems.titled(line) or Heading(line).find(catalog) for catalog in catalogs.values()
    )


def _with_longer_words(
    catalogs: Mapping[Source, Catalog], whole: SearchResults[Source], last: str
) -> SoFar[Source]:
    """Follow a short list for `shake` with Shakespeare, as hits that only come near."""
    line = whole.request.line
    if whole.found < _ENOUGH and not (whole.order or _is_a_name(catalogs, whole)):
        begun, found = _strictly(catalogs, _as_beginning(line)), set(whole.hits)
        further = [hit for hit in begun.hits[:_MOST_FURTHER] if hit not in found]
        if further and _has_hits(begun):
            if begun.found >= _FAR_MORE * whole.found and _is_seldom_written(catalogs, last):
                return SoFar(begun, begun.request.line)
            hits, heading = MergedList.of([*whole.hits, *further]), f"Words that begin with {last}:"
            return SoFar(
                replace(whole, hits=hits, request=begun.request, near_heading=heading), line
            )
    if whole.found >= FULL_PAGE:
        return SoFar(whole, line)
    return SoFar(search(catalogs, SearchState(line), is_finished=False), line)


def _is_seldom_written(catalogs: Mapping[Source, Catalog], word: str) -> bool:
    """Return whether a word is found mostly through others with its stem, as `dicken` is."""
    as_written = sum(len(Phrase(word).likely(catalog)) for catalog in catalogs.values())
    return 2 * as_written < sum(len(Word(fold(word)).find(own)) for own in catalogs.values())
