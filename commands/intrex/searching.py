"""The commands that ask for a search, and those that tell of the last one."""

from collections.abc import Awaitable, Callable
from dataclasses import replace

from commands.intrex import playback
from commands.intrex.desk import Desk, OutputRequest, Pending
from commands.intrex.grammar import MOST_WORDS, Kind, Like, Node, Parser, Ranked
from commands.intrex.lines import is_abbreviation, words_in
from commands.intrex.output import run_output
from commands.intrex.search import (
    Search,
    carry_out,
    counts,
    preferred_terms,
    respellings,
    word_count,
)
from commands.intrex.voice import Mistake
from store.errors import DamagedIndex
from store.words import ranking
from store.words.terms import Range


def search_for(kind: Kind) -> Callable[[Desk, str], Awaitable[None]]:
    async def record(desk: Desk, arguments: str) -> None:
        if kind in desk.pending.search.parts and desk.pending.output:  # s iron/o/s zinc/o
            await settle(desk)
        search = desk.pending.search
        if search.ranges and not search.parts:
            raise Mistake("raerr2")
        node = await _parse(desk, kind, arguments)
        desk.pending.search = replace(search, parts={**search.parts, kind: node})
        desk.pending.typed.append(f"{kind.name.lower()} {arguments}")

    return record


async def _parse(desk: Desk, kind: Kind, arguments: str) -> Node:
    if kind is Kind.LIKE:
        number = await desk.number(arguments)
        if not (number and await desk.catalog.record(number)):
            labels = ["dnerr1", "dnerr2"] if arguments else ["dnerr2"]
            raise Mistake(*labels, word=arguments)
        return Like(number)
    if kind is Kind.RANK:
        if not (words := ranking.significant_words(arguments)):
            raise Mistake("inter3")
        if len(words) > ranking.MOST_WORDS:
            await desk.voice.say("inter1", most=ranking.MOST_WORDS)
        return Ranked(arguments)
    parser = Parser(arguments)
    node = parser.search(kind)
    await desk.voice.say(*parser.warnings, most=MOST_WORDS)
    return node


async def limit_range(desk: Desk, arguments: str) -> None:
    search, ranges = desk.pending.search, []
    if search.ranges:
        raise Mistake("raerr3")
    if Kind.SUBJECT not in search.parts and (search.parts or not desk.current):
        raise Mistake("raerr2")
    for word in words_in(arguments) or ["Nothing"]:
        number = await desk.number(word)
        named = [one for one in Range if one == number or is_abbreviation(word, one.name)]
        if not named:
            raise Mistake("raerr1", word=word)
        ranges += named
    desk.pending.search = replace(search, ranges=tuple(dict.fromkeys(ranges)))
    desk.pending.typed.append(f"range {arguments}")


async def settle(desk: Desk) -> None:
    """Carry out what is pending: the search, its play-back, and then the output."""
    search, restrictions, output = (
        desk.pending.search,
        desk.pending.restrictions,
        desk.pending.output,
    )
    if search.parts:
        await _search(desk, search)
        desk.restrictions, desk.fields = [], OutputRequest().fields
    desk.restrictions += restrictions
    desk.fields = output.fields if output else desk.fields
    if search.parts:
        await _tell_result(desk, search)
    elif search.ranges:
        await _narrow(desk, search.ranges)
    elif restrictions and not output:
        await (playback.play_back(desk, None) if desk.current else desk.voice.say("super"))
    desk.pending = Pending()
    if output and (desk.current or not search.parts):
        await run_output(desk, output, follows_search=bool(search.parts))


async def _search(desk: Desk, search: Search) -> None:
    text = "/".join(desk.pending.typed)
    with desk.session.request(desk.catalog, text) as logged, desk.stopwatch.stage("search"):
        try:
            found = await desk.catalog.read(carry_out, search)
        except DamagedIndex as error:
            desk.set_current(None)
            raise Mistake("serr", request=text, reason=error) from None
        logged.found = len(found)
    desk.set_current(found, search)
    desk.logged = logged


async def _tell_result(desk: Desk, search: Search) -> None:
    with desk.stopwatch.stage("eval"):
        await playback.play_back(desk, search)
        if not desk.current and desk.voice.is_long:
            if word_count(search) == 1:
                await desk.voice.say("op18")
            else:
                await desk.voice.say("op10")
                await count(desk, "")
                await desk.voice.say("op10.5")
        if not desk.current and (
            terms := await desk.catalog.read(preferred_terms, desk.pending.typed)
        ):
            await desk.voice.say("preferred", terms="; ".join(terms))
        for word, nearest in await desk.catalog.read(respellings, search):
            spellings = ", ".join(f"{spelling.lower()} ({found})" for spelling, found in nearest)
            await desk.voice.say("near", word=word.lower(), spellings=spellings)


async def _narrow(desk: Desk, ranges: tuple[Range, ...]) -> None:
    """RANGE after its search."""
    current, search, voice = desk.current, desk.search, desk.voice
    if not (current and current.words):
        raise Mistake("raerr2")
    narrowed = await desk.session.work(current.in_ranges, ranges)
    documents = voice.documents(len(narrowed), "document")
    values = {"ranges": playback.ranges_text(ranges, is_long=True), "documents": documents}
    if not narrowed:
        raise Mistake("ranged", "fso6", **values)
    if search and Kind.SUBJECT in search.parts and not desk.is_narrowed:
        kept = tuple(one for one in ranges if one in (search.ranges or ranges))
        desk.set_current(narrowed, replace(search, ranges=kept))
        await playback.play_back(desk, desk.search)
    else:
        desk.narrow(narrowed)
        await voice.say("ranged", **values)


async def count(desk: Desk, arguments: str) -> None:
    if desk.search:
        rows = await desk.catalog.read(counts, desk.search)
        await desk.session.say(*playback.count_table(desk.voice, rows))
    if not (desk.search and desk.current) or desk.is_narrowed:
        await desk.voice.say("count6", count=len(desk.current or ()))


async def evaluate_again(desk: Desk, arguments: str) -> None:
    if not desk.search:
        raise Mistake("eval1")
    await playback.play_back(desk, desk.search)
