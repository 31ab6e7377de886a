"""OUTPUT, PRINT and RESTRICT."""

import re
from collections.abc import AsyncIterator

from commands.intrex import fields
from commands.intrex.desk import Desk, OutputRequest
from commands.intrex.documents import Printed, Printer, Restriction
from commands.intrex.lines import is_abbreviation, words_in
from commands.intrex.voice import Mistake
from tms import Attention

_MOST_FIELDS = 100
_MOST_RESTRICTIONS = 100
_DOCUMENTS_PER_JOB = 50
_PLACES = re.compile("#([0-9]{1,9})(-#?([0-9]{1,9})?)?")
_END = 2**32


async def request_output(desk: Desk, arguments: str) -> None:
    numbers, places, is_offline = [], None, False
    for word in words_in(arguments):
        if found := _PLACES.fullmatch(word):
            last = int(found[3] or _END) if found[2] else int(found[1])
            first, last = sorted((int(found[1]), last))
            places = range(max(first, 1), last + 1)
        elif is_abbreviation(word, "OFFLINE"):
            is_offline = True
        else:
            numbers.append((await _field(desk, word, "out.3a")).number)
    if len(numbers) > _MOST_FIELDS:
        await desk.voice.say("out.4", most=_MOST_FIELDS)
    wanted = tuple(dict.fromkeys(numbers[:_MOST_FIELDS])) or OutputRequest().fields
    desk.pending.output = OutputRequest(wanted, places, is_offline)


async def request_printing(desk: Desk, arguments: str) -> None:
    await request_output(desk, f"offline {arguments}")


async def restrict(desk: Desk, arguments: str) -> None:
    word, text = (*re.split(r"[\s,:]+", arguments, maxsplit=1), "")[:2]
    field = await _field(desk, word, "in.3a") if word else None
    if field and not field.read:
        raise Mistake("in.6", word=word)
    if not (field and text):
        raise Mistake("in.2", "in.3a")
    earlier = 0 if desk.pending.search.parts else len(desk.restrictions)
    if earlier + len(desk.pending.restrictions) >= _MOST_RESTRICTIONS:
        raise Mistake("in.1", most=_MOST_RESTRICTIONS)
    desk.pending.restrictions.append(Restriction(field.number, text))


async def _field(desk: Desk, word: str, advice: str) -> fields.CatalogField:
    if not (field := fields.field_named(word)):
        raise Mistake("in.3", advice, word=word)
    await desk.number(word)
    return field


async def run_output(desk: Desk, request: OutputRequest, *, follows_search: bool) -> None:
    if not (current := desk.current):
        raise Mistake("super")
    printer = Printer(desk.voice, current, request.fields, desk.restrictions)
    places = _places_to_show(desk, request, len(current))
    survivors: list[int] = []
    shown, desk.restrictions, desk.is_typing = 0, [], True
    try:
        with desk.stopwatch.stage("fso"):
            async for batch in _printed(desk, printer, places):
                if request.is_offline and (lines := [one for each in batch for one in each.lines]):
                    await desk.session.files.print(*lines[1:])
                for printed in batch:
                    if not request.is_offline:
                        await desk.session.say(*printed.lines)
                    survivors += [printed.number] * printed.has_passed
                    shown += (
                        printed.has_passed and bool(printed.lines) and not desk.session.is_skipping
                    )
    except Attention:
        if printer.restrictions and survivors:
            desk.narrow(current.only(survivors))
        raise
    finally:
        if desk.logged and desk.search:
            desk.logged.set_displayed(shown)
    if printer.restrictions:
        if not survivors:
            raise Mistake("fso4", "fso6")
        desk.narrow(current.only(survivors))
    if request.is_offline:
        await desk.session.report_printed(shown)
    elif fields.TEXT in request.fields and places.stop > len(current) > 1:
        await desk.voice.say("out.7")
    elif desk.voice.is_long:
        await desk.session.say("", desk.voice.text("fso2" if follows_search else "fso1", "fso5"))


def _places_to_show(desk: Desk, request: OutputRequest, size: int) -> range:
    places = request.places if request.places is not None else range(1, size + 1)
    if not places or places.start > size:
        word = f"#{places.start if places else 0}"
        raise Mistake("out.6", word=word, documents=desk.voice.documents(size, "document"))
    if fields.TEXT not in request.fields:
        return range(places.start, min(places.stop, size + 1))
    if desk.restrictions:
        raise Mistake("in.7")
    desk.texts_shown = places.start if request.places else desk.texts_shown % size + 1
    return range(desk.texts_shown, desk.texts_shown + 1)


async def _printed(desk: Desk, printer: Printer, places: range) -> AsyncIterator[list[Printed]]:
    """A restriction tests the whole list, even those documents that the user does not look at."""
    numbers = await desk.session.work(printer.listed.in_order)
    tested = range(1, len(numbers) + 1) if printer.restrictions else places
    for start in range(0, len(tested), _DOCUMENTS_PER_JOB):
        is_skipping = desk.session.is_skipping
        if is_skipping and not printer.restrictions:
            return
        some = [
            (place, int(numbers[place - 1]), place in places and not is_skipping)
            for place in tested[start : start + _DOCUMENTS_PER_JOB]
        ]
        yield await desk.catalog.read(printer.print, some)
