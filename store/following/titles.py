"""Which record each of the ledger's titles now is."""

from collections.abc import Sequence

from pyroaring import BitMap

from store.folding import fold
from store.following.entries import Entries, KnownTitle, TitleFacts
from store.sameness.spelling import are_same_names, may_be_slip
from store.search.bookmarks import with_same_facts, with_same_identifier

# Corrections are a few among much that stays. With more pairs than this, it is another catalogue.
_MOST_COMPARED = 50_000


def by_number(entries: Entries, title: KnownTitle) -> int | None:
    """Return a title's own record, or that into which it was merged. Numbers must be as before."""
    for number in filter(None, (title.own_record, title.record)):
        if entries[survivor := entries.catalog.trail.survivor_of(number)]:
            return survivor
    return None


def by_likeness(
    entries: Entries, titles: Sequence[KnownTitle], among: BitMap, new: BitMap
) -> dict[int, int]:
    """Return, by their ids, which of some records the titles are, whatever their numbers.

    Only a `new` record may have another identifier. One that was there before is another book.
    """
    found = _by_own_facts(entries, titles, among, new)
    merged = [own._replace(facts=own.survivor) for own in titles if own.survivor]
    return _by_own_facts(entries, merged, among, new) | found


def _by_own_facts(
    entries: Entries, titles: Sequence[KnownTitle], among: BitMap, new: BitMap
) -> dict[int, int]:
    catalog, found = entries.catalog, dict[int, int]()
    named = with_same_identifier(catalog, [title.facts.bookmark for title in titles])
    for title in titles:
        if numbers := [number for number in named[title.facts.bookmark] if number in among]:
            found[title.id] = _likeliest(entries, title, numbers)

    titles, new = [title for title in titles if title.id not in found], new - BitMap(found.values())
    alike = with_same_facts(catalog, [title.facts.bookmark for title in titles], among)
    for title in titles:
        numbers = alike[title.facts.bookmark]
        if title.facts.identifier:
            numbers = [number for number in numbers if number in new]
        if numbers := numbers or _with_isbn(entries, title.facts.isbn, new):
            found[title.id] = _likeliest(entries, title, numbers)

    titles, new = [title for title in titles if title.id not in found], new - BitMap(found.values())
    for title in titles if len(titles) * len(new) <= _MOST_COMPARED else ():
        numbers = [n for n in new if (own := entries[n]) and _is_corrected(title.facts, own.title)]
        if len(numbers) == 1:
            found[title.id] = numbers[0]
    return found


def _with_isbn(entries: Entries, isbn: str, among: BitMap) -> list[int]:
    holders = entries.catalog.find("IS", f"{isbn} ") if isbn else BitMap()
    if len(holders) != 1:  # the volumes of a set may share one
        return []
    return [own for own in holders & among if (entry := entries[own]) and entry.title.isbn == isbn]


def _is_corrected(old: TitleFacts, new: TitleFacts) -> bool:
    """A row of a spreadsheet gets another identifier when its title, author or year is mended."""
    if old.isbn and new.isbn and old.isbn != new.isbn:
        return False
    (title, _, subtitle), (other, _, other_subtitle) = (
        own.title.partition(":") for own in (old, new)
    )
    is_completed = old.author and new.author and not (subtitle and other_subtitle)
    if old.title_sum == new.title_sum or (is_completed and fold(title) == fold(other)):
        return are_same_names(fold(old.author), fold(new.author))
    is_else_alike = (old.author_sum, old.year_sum) == (new.author_sum, new.year_sum)
    return is_else_alike and may_be_slip(fold(old.title), fold(new.title))


def _likeliest(entries: Entries, title: KnownTitle, numbers: Sequence[int]) -> int:
    """Choose among twins: by the ISBN, and then the nearest to where the title was."""

    def unlikeness(number: int) -> tuple[bool, int]:
        entry = entries[number]
        has_other_isbn = not entry or entry.title.isbn != title.facts.isbn
        return has_other_isbn, abs(number - (title.own_record or 0))

    return min(numbers, key=unlikeness)
