"""The commands that make, combine, name and drop lists."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from commands.intrex import file_commands
from commands.intrex.evaluation import evaluate
from commands.intrex.grammar import MOST_WORDS, RequestParser
from commands.intrex.lines import words_in
from commands.intrex.lists import LONGEST_NAME, ReferenceList
from commands.intrex.playback import node_text
from commands.intrex.state import SessionState
from commands.intrex.wording import RequestError
from store import counted
from store.words import references


async def document(state: SessionState, arguments: str) -> None:
    existing = await state.catalog.read(lambda catalog: catalog.everything())
    numbers = set()
    for word in words_in(arguments):
        number = await state.number(word)
        if number is not None and number in existing:
            numbers.add(number)
        else:
            await state.messages.say("dnerr1", word=word)
    if not numbers:
        raise RequestError("dnerr2")
    kept = state.current.only(numbers) if state.current else None
    others = np.array(sorted(numbers.difference(kept.members.tolist() if kept else ())), np.int64)
    added = ReferenceList(references.from_documents(others))
    if kept:
        state.narrow(kept.combined("OR", added))
    else:
        state.set_current(added)
    if not state.line_has_output:
        await state.messages.say("dn1", count=len(numbers))


async def combine(state: SessionState, text: str) -> None:
    """Obey a chain of Booleans.

    If it begins with an operand, that first becomes the current list.
    """
    parser = RequestParser(text)
    steps = parser.steps()
    await state.messages.say(*parser.warnings, most=MOST_WORDS)
    for operator, node in steps:
        operand = await state.catalog.read(evaluate, node, (), state.named)
        if not operator:
            state.set_current(operand)
            if not state.named.name_of(operand):
                documents = state.messages.documents(len(operand))
                await state.messages.say("found", request=node_text(node), documents=documents)
            continue
        if not state.current:
            raise RequestError("anerr1")
        with state.session.request(
            state.catalog, f"{operator.lower()} {node_text(node)}"
        ) as logged:
            result = await state.session.work(state.current.combined, operator, operand)
            logged.found = count = len(result)
        values = {
            "operator": operator.split()[-1],
            "name": node_text(node),
            "documents": counted(count, "document"),
        }
        if not count:
            raise RequestError("anor1", "fso6", **values)
        state.set_current(result)
        await state.messages.say("anor1", **values)


async def restore(state: SessionState, arguments: str) -> None:
    if not arguments:
        raise RequestError("nam3")
    await combine(state, arguments)


async def give_name(
    state: SessionState, arguments: str, command_named: Callable[[str], str]
) -> None:
    name = arguments[:LONGEST_NAME]
    if not name:
        raise RequestError("nam11")
    if re.search(r'[\s,;:()"*/]|--', arguments):
        raise RequestError("nam13")
    if command := command_named(name):
        raise RequestError("nam5", "nam6", "nam8", command=command)
    if name in state.named:
        raise RequestError("nam5", "nam7", "nam8")
    if name.upper() in ("ALL", "FILE"):
        raise RequestError("nam9" if name.upper() == "ALL" else "nam14", "nam8")
    if not state.current:
        raise RequestError("nam12")
    if other := state.named.name_of(state.current):
        raise RequestError("nam10", name=other)
    state.named.add(name, state.current)
    await state.messages.say("nameok", name=name)


async def show_names(state: SessionState, arguments: str) -> None:
    if arguments:
        await file_commands.show_files(state, words_in(arguments))
        return
    names = [name for name, _ in state.named.items()]
    await state.session.say(*map(state.messages.indented, names))
    await state.messages.say("number" if names else "nam0", "nam4", count=len(names))


async def drop(state: SessionState, arguments: str) -> None:
    names: Sequence[str] = words_in(arguments)
    if not names:
        raise RequestError("nam3")
    if names[0].upper() == "FILE":
        await file_commands.drop_files(state, names[1:])
        return
    for name in names:
        if name.upper() == "ALL":
            state.named = state.named.emptied()
            state.set_current(None)
        elif name in state.named:
            state.named.drop(name)
        else:
            await state.messages.say("nam2", name=name[:LONGEST_NAME])
