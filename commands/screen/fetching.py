"""The one job that searches and reads for a place. It takes what it can from the job before."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import TypeAlias

from commands.screen import cards, layout, sheets
from commands.screen.state import (
    Answer,
    Card,
    Entry,
    EntryForm,
    Fetched,
    Page,
    Pane,
    Place,
    Row,
    Wanted,
)
from store import Catalog, Description
from store.finding import (
    Editions,
    Hit,
    Marks,
    SearchResults,
    SearchState,
    added_last,
    best_offers,
    in_own_script,
    listed_title,
    offers,
    search,
    search_so_far,
)
from tms import (
    DELETED_HIT,
    Listing,
    OpenCatalog,
    Paragraph,
    Style,
    Styled,
    fit,
    hit_facts,
    read_together,
    text_width,
    with_style,
)

Catalogs: TypeAlias = Mapping[OpenCatalog, Catalog]

_VALUES_OF_EACH_FACET, _VALUES_OF_ONE_FACET = 5, 200
# The notes leave room for this many hits.
_FEWEST_IN_VIEW = 2


async def fetched_for(wanted: Wanted, before: Fetched | None) -> Fetched:
    place = wanted.place
    catalogs = place.picked.hits.lists if place.picked else place.catalogs
    return await read_together(catalogs, _fetch, wanted, before)


def _fetch(catalogs: Catalogs, wanted: Wanted, before: Fetched | None) -> Fetched:
    place = wanted.place
    has_same_words = before and before.wanted.place.has_same_words(place)
    answer = before.answer if before and has_same_words else _answer(catalogs, place)
    if before and has_same_words and before.wanted.place.search == place.search:
        results = before.results
    else:
        results = _refined(catalogs, answer.results, place.search)
    versions = {source: (own.trail.stage, source.desk_stamp) for source, own in catalogs.items()}
    if before and not (before.versions == versions and _may_show_again(before.wanted, wanted)):
        before = None

    chosen = min(place.chosen, max(results.works.count(catalogs, place.chosen + 1) - 1, 0))
    panes = layout.panes_for(wanted.size)
    if results.hits:
        page, advice = _page(catalogs, wanted, chosen, answer, results, before), []
    else:
        advice = sheets.advice_rows(answer, wanted, panes[Pane.HITS].columns)
        page = Page(is_crowded=len(advice) > panes[Pane.HITS].rows)
    place = replace(place, chosen=chosen, top=page.start, page_size=page.size)
    wanted = wanted._replace(place=place)
    if before and before.wanted.facets == wanted.facets and _found_same(before.results, results):
        facets = before.facets
    else:
        facets = _facets(catalogs, wanted, results)
    fetched = Fetched(wanted, answer, results, page, None, facets, advice, versions)
    if entry := fetched.entry:
        card = _card(catalogs, entry.editions[0], answer.marks, panes[Pane.CARD].columns, before)
        return fetched._replace(card=card)
    return fetched


def _may_show_again(before: Wanted, now: Wanted) -> bool:
    """Return whether what is in view need not be read again: after a move, or one more letter."""
    if (before.size, before.edits) != (now.size, now.edits):
        return False
    is_typing = now.place.is_unfinished and now.place.catalogs == before.place.catalogs
    return is_typing or before.place.has_same_words(now.place)


def _found_same(before: SearchResults[OpenCatalog], now: SearchResults[OpenCatalog]) -> bool:
    """Return whether two searches found the same records, in any order."""
    if before is now or before.found != now.found:
        return before is now
    old, new = (
        {source: numbers.members for source, numbers in results.found_hits.lists.items()}
        for results in (before, now)
    )
    return old == new


def _answer(catalogs: Catalogs, place: Place) -> Answer:
    began, words, awaited = time.perf_counter(), place.search.words, ""
    if place.picked:
        results = place.picked
    elif place.is_home:
        results, words = SearchResults.of(added_last(catalogs)), ""
    elif place.is_unfinished:
        results, words, awaited = search_so_far(catalogs, words)
    else:
        results = search(catalogs, SearchState(words))
    return Answer(results, Marks(results), words, awaited, time.perf_counter() - began)


def _refined(
    catalogs: Catalogs, results: SearchResults[OpenCatalog], state: SearchState
) -> SearchResults[OpenCatalog]:
    is_refined = state.limits or state.order or state.work
    return results.refined(catalogs, state) if is_refined else results


def _page(
    catalogs: Catalogs,
    wanted: Wanted,
    chosen: int,
    answer: Answer,
    results: SearchResults[OpenCatalog],
    before: Fetched | None,
) -> Page:
    """Return the hits in view, of which there must be some, under the notes."""
    box = layout.panes_for(wanted.size)[Pane.HITS]
    hit_rows = layout.rows_of_a_hit(wanted.size)
    first_near = results.hits.at([results.found]) if len(results.hits) > results.found else []
    notes = sheets.wrapped(sheets.notes(answer), box.columns)
    least = len(first_near) + hit_rows * min(len(results.hits), _FEWEST_IN_VIEW)
    if is_crowded := len(notes) + least > box.rows:
        box = layout.panes_for(wanted.size, is_list_crowded=True)[Pane.HITS]
    if is_cut := len(notes) + least > box.rows:
        notes = sheets.cut_short(notes, box.rows - least, box.columns)
    size = (box.rows - len(first_near) - len(notes)) // hit_rows
    start = _first_in_view(wanted.place, chosen, size)
    works = results.works.between(catalogs, start, start + size + 1)
    form = EntryForm(
        Listing(series=results.series, is_one_work=results.is_one_work, has_card=True),
        box.columns - layout.GUTTER,
        in_own_script=not answer.words.isascii(),
        leads_with_year=results.is_one_work and hit_rows == 1,
    )
    known = {entry.editions[0]: entry for entry in before.page.entries} if before else {}
    has_same_marks = before and before.answer is answer
    entries = []
    for editions in works[:size]:
        entry = known.get(editions[0])
        if not entry or (entry.editions, entry.form) != (editions, form):
            entry = _marked(_entry(catalogs, editions, form), answer.marks)
        elif not has_same_marks:
            entry = _marked(entry, answer.marks)
        entries.append(entry)
    near = next((at for at, own in enumerate(works[:size], start) if own[0] in first_near), None)
    return Page(start, size, entries, len(works) > size, notes, near, is_crowded, is_cut)


def _first_in_view(place: Place, chosen: int, size: int) -> int:
    """Scroll just as far as will show the chosen hit. Further room goes to the hits above."""
    gained = max(size - place.page_size, 0) if place.page_size else 0
    return max(min(place.top - gained, chosen), chosen - size + 1, 0)


def _entry(catalogs: Catalogs, editions: Editions[OpenCatalog], form: EntryForm) -> Entry:
    hit = editions[0]
    if not (record := catalogs[hit.source].record(hit.number)):
        return Entry(editions, form, DELETED_HIT, "")
    work, codes = Description(record), _codes(catalogs, editions)
    title = listed_title(work, len(editions)) or "[No title]"
    if form.in_own_script:
        title = in_own_script(record, "title", title) or title
    if form.leads_with_year and work.year:
        title = f"{work.year} · {title}"
    facts = hit_facts(work, codes, form.width - layout.INDENT, form.listing, len(editions))
    return Entry(editions, form, _beginning(title, form.width), facts)


def _beginning(title: str, width: int) -> str:
    """Return a little more of a title than fits. Its last word is whole, so it can be marked."""
    most = 2 * width  # accents take no column
    end = title.find(" ", width + 1, most)
    return title[:end] if end > 0 and text_width(title[:end]) > width else title[:most]


def _marked(entry: Entry, marks: Marks) -> Entry:
    spans = marks.spans(entry.title), marks.spans(entry.facts.partition(" · ")[0], "Author")
    if spans == entry.spans:
        return entry
    title = with_style(Styled(entry.title, Style.TITLE), Style.MATCH, spans[0])
    facts = Paragraph(" " * layout.INDENT, with_style(entry.facts, Style.MATCH, spans[1]))
    width = entry.form.width
    return entry._replace(spans=spans, rows=(fit(title, width), fit(facts, width)))


def _codes(catalogs: Catalogs, editions: Editions[OpenCatalog]) -> str:
    codes = dict.fromkeys(hit.source.info.code for hit in editions)
    return ", ".join(codes) if len(catalogs) > 1 else ""


def _card(
    catalogs: Catalogs, hit: Hit[OpenCatalog], marks: Marks, width: int, before: Fetched | None
) -> Card:
    if before and before.card and before.card.hit == hit and before.card.passages:
        is_marked = before.answer.marks is marks
        return before.card if is_marked else cards.with_marks(before.card, marks, width)
    record = catalogs[hit.source].record(hit.number)
    return cards.card_of(hit, record, _codes(catalogs, [hit]), marks, width)


def _facets(
    catalogs: Catalogs, wanted: Wanted, results: SearchResults[OpenCatalog]
) -> Sequence[Row]:
    box = layout.panes_for(wanted.size, Pane.FACETS if wanted.facets else Pane.HITS).get(
        Pane.FACETS
    )
    if not box or results.found < 2:
        return ()
    if not wanted.facets:
        offered = best_offers(catalogs, results.found_hits, box.rows)
        return sheets.facet_rows(offered, results.found, box.columns)
    is_one = len(wanted.facets) == 1
    most = _VALUES_OF_ONE_FACET if is_one else _VALUES_OF_EACH_FACET
    offered = offers(catalogs, results.found_hits, wanted.facets, most)
    return sheets.facet_rows(offered, results.found, box.columns, 0 if is_one else most)
