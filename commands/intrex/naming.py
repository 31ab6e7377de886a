"""The commands that make, combine, name and drop lists."""

import re
from collections.abc import Callable, Sequence

import numpy as np

from commands.intrex import saving
from commands.intrex.desk import Desk
from commands.intrex.grammar import MOST_WORDS, Parser
from commands.intrex.lines import words_in
from commands.intrex.lists import LONGEST_NAME, DocumentList
from commands.intrex.playback import node_text
from commands.intrex.search import evaluate
from commands.intrex.voice import Mistake
from store.words import references


async def document(desk: Desk, arguments: str) -> None:
    existing = await desk.catalog.read(lambda catalog: catalog.everything())
    numbers = set()
    for word in words_in(arguments):
        number = await desk.number(word)
        if number is not None and number in existing:
            numbers.add(number)
        else:
            await desk.voice.say("dnerr1", word=word)
    if not numbers:
        raise Mistake("dnerr2")
    kept = desk.current.only(numbers) if desk.current else None
    others = np.array(sorted(numbers.difference(kept.members.tolist() if kept else ())), np.int64)
    added = DocumentList(references.from_documents(others))
    if kept:
        desk.narrow(kept.combined("OR", added))
    else:
        desk.set_current(added)
    if not desk.line_has_output:
        await desk.voice.say("dn1", count=len(numbers))


async def combine(desk: Desk, text: str) -> None:
    """A chain of Booleans. If it begins with an operand, that first becomes the current list."""
    parser = Parser(text)
    steps = parser.steps()
    await desk.voice.say(*parser.warnings, most=MOST_WORDS)
    for operator, node in steps:
        operand = await desk.catalog.read(evaluate, node, (), desk.named)
        if not operator:
            desk.set_current(operand)
            if not desk.named.name_of(operand):
                documents = desk.voice.documents(len(operand))
                await desk.voice.say("found", request=node_text(node), documents=documents)
            continue
        if not desk.current:
            raise Mistake("anerr1")
        with desk.session.request(desk.catalog, f"{operator.lower()} {node_text(node)}") as logged:
            result = await desk.session.work(desk.current.combined, operator, operand)
            logged.found = count = len(result)
        values = {
            "operator": operator.split()[-1],
            "name": node_text(node),
            "s": "s" * (count != 1),
        }
        if not count:
            raise Mistake("anor1", "fso6", count=count, **values)
        desk.set_current(result)
        await desk.voice.say("anor1", count=count, **values)


async def restore(desk: Desk, arguments: str) -> None:
    if not arguments:
        raise Mistake("nam3")
    await combine(desk, arguments)


async def give_name(desk: Desk, arguments: str, command_named: Callable[[str], str]) -> None:
    name = arguments[:LONGEST_NAME]
    if not name:
        raise Mistake("nam11")
    if re.search(r'[\s,;:()"*/]|--', arguments):
        raise Mistake("nam13")
    if command := command_named(name):
        raise Mistake("nam5", "nam6", "nam8", command=command)
    if name in desk.named:
        raise Mistake("nam5", "nam7", "nam8")
    if name.upper() in ("ALL", "FILE"):
        raise Mistake("nam9" if name.upper() == "ALL" else "nam14", "nam8")
    if not desk.current:
        raise Mistake("nam12")
    if other := desk.named.name_of(desk.current):
        raise Mistake("nam10", name=other)
    desk.named.add(name, desk.current)
    await desk.voice.say("nameok", name=name)


async def show_names(desk: Desk, arguments: str) -> None:
    if arguments:
        await saving.show_files(desk, words_in(arguments))
        return
    names = [name for name, _ in desk.named.items()]
    await desk.session.say(*map(desk.voice.indented, names))
    await desk.voice.say("number" if names else "nam0", "nam4", count=len(names))


async def drop(desk: Desk, arguments: str) -> None:
    names: Sequence[str] = words_in(arguments)
    if not names:
        raise Mistake("nam3")
    if names[0].upper() == "FILE":
        await saving.drop_files(desk, names[1:])
        return
    for name in names:
        if name.upper() == "ALL":
            desk.named = desk.named.emptied()
            desk.set_current(None)
        elif name in desk.named:
            desk.named.drop(name)
        else:
            await desk.voice.say("nam2", name=name[:LONGEST_NAME])
