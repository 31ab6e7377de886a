"""CITE and EXPORT: the current list as citations, on the terminal or in a file."""

from commands.intrex.lines import words_in
from commands.intrex.state import SessionState
from commands.intrex.wording import RequestError
from store import ResultList
from store.describing import STYLES, References
from store.formats import OUTPUT_NAMES, OutputFormat, format_for, one_line
from tms import save_list

_FORMATS = (*OUTPUT_NAMES, *map(str.lower, STYLES))
_USUAL_STYLE = "APA"
_TEXT = (".txt", ".text")


async def cite(state: SessionState, arguments: str) -> None:
    name = arguments.upper() or _USUAL_STYLE
    if name not in STYLES:
        raise RequestError("cite1", styles=", ".join(STYLES))
    references = References(name)
    numbers = await _current(state, references)
    state.is_typing = True
    async for entries in state.catalog.map(lambda _, record: references.entry(record), numbers):
        await state.session.say(*(state.messages.paragraph(entry, hang=4) for entry in entries))
        if state.session.is_skipping:
            return


async def export(state: SessionState, arguments: str) -> None:
    file_name, *named = words_in(arguments) or [""]
    name = named[0].lower() if named else _format_meant_by(file_name)
    if name not in _FORMATS or len(named) > 1:
        raise RequestError("cite2", formats=", ".join(_FORMATS))
    references = References(name) if name.upper() in STYLES else None
    count = await save_list(
        state.session,
        state.catalog.batches(await _current(state, references)),
        _format(references) if references else name,
        file_name,
        unfit="document {number} cannot be written so",
    )
    await state.messages.say(
        "cite3", name=file_name, documents=state.messages.documents(count, "document")
    )


def _format_meant_by(file_name: str) -> str:
    """A text file gets the citations that CITE shows."""
    return _USUAL_STYLE.lower() if file_name.lower().endswith(_TEXT) else format_for(file_name)


async def _current(state: SessionState, references: References | None) -> ResultList:
    """Return the current list, by the alphabet if it is for a list of references."""
    if not state.current:
        raise RequestError("super")
    numbers = await state.session.work(state.current.results)
    if not references:
        return numbers
    keyed = []
    async for some in state.catalog.map(lambda at, record: (at, references.key(record)), numbers):
        keyed += some
    return await state.session.work(lambda: ResultList(references.filed(dict(sorted(keyed)))))


def _format(references: References) -> OutputFormat:
    return OutputFormat(lambda _, record: f"{one_line(references.entry(record))}\n".encode())
