"""SAVE and USE, and what LIST and DROP do with save files."""

from collections.abc import Sequence

from commands.intrex.desk import Desk
from commands.intrex.lines import words_in
from commands.intrex.lists import LONGEST_NAME, MOST_LISTS
from commands.intrex.savefile import Damaged, SaveFile, TooNew, restored, stored
from commands.intrex.voice import Mistake
from tms import Role


async def save(desk: Desk, arguments: str) -> None:
    names = words_in(arguments)
    if names and names[0].upper() == "FILE":
        await _create(desk, names[1:])
        return
    if "ALL" in map(str.upper, names):
        names = [name for name, _ in desk.named.items()]
    if not names:
        raise Mistake("nam3")
    if unknown := next((name for name in names if name not in desk.named), ""):
        raise Mistake("nam2", "nam3", name=unknown[:LONGEST_NAME])
    if not desk.save_file:
        raise Mistake("sav3")
    await _open(desk, desk.save_file)
    lists = [desk.named[name] for name in names]
    added = {desk.named.name_of(one): await desk.catalog.read(stored, one) for one in lists}

    def add(data: bytes) -> bytes:
        file, replaced = SaveFile.unpack(data), set(map(str.casefold, added))
        kept = {name: one for name, one in file.lists.items() if name.casefold() not in replaced}
        if len(kept) + len(added) > MOST_LISTS:
            raise Mistake("sav4", most=MOST_LISTS)
        return SaveFile(file.catalog, kept | added).pack()

    await desk.session.saved.revise(desk.save_file, add)


async def _create(desk: Desk, names: Sequence[str]) -> None:
    if len(names) != 1:
        raise Mistake("nam13" if names else "sav3")
    if names[0].upper() in ("FILE", "ADD"):
        raise Mistake("sav8", "nam8")
    if await _exists(desk, names[0]):
        raise Mistake("sav2", name=names[0])
    await desk.session.saved.write(names[0], SaveFile(desk.catalog.info.code, {}).pack())
    desk.save_file = names[0]
    if desk.session.role is Role.GUEST:
        await desk.voice.say("sav1")


async def use(desk: Desk, arguments: str) -> None:
    names = words_in(arguments)
    manner = names.pop(0).upper() if names and names[0].upper() in ("FILE", "ADD") else ""
    if not names:
        raise Mistake("user1")
    if not await _exists(desk, name := names[0]):
        raise Mistake("liser1", "user1", name=name[:LONGEST_NAME])
    file, losses = await _open(desk, name), {}
    if manner != "ADD":
        named = desk.named.emptied()
        for list_name, saved in file.lists.items():
            listed, losses[list_name] = await desk.catalog.read(restored, saved)
            named.add(list_name, listed)
        desk.named = named
        desk.set_current(None)
    desk.save_file = name
    await desk.voice.say("usem2" if manner == "ADD" else "usem1", name=name)
    await _show_lists(desk, file)
    for list_name, lost in losses.items():
        if lost:
            await desk.voice.say(
                "sav11", name=list_name, documents=desk.voice.documents(lost, "document")
            )


async def show_files(desk: Desk, words: Sequence[str]) -> None:
    names = words[words[0].upper() == "FILE" :]
    for name in names:
        if not await _exists(desk, name):
            raise Mistake("liser1", name=name[:LONGEST_NAME])
        file = await _read(desk, name)
        await desk.voice.say("sav6", name=name)
        await _show_lists(desk, file)
    if not names:
        files = await desk.session.saved.sizes()
        await desk.session.say(*map(desk.voice.indented, files))
        await desk.voice.say("number" if files else "nam0", "sav5", count=len(files))


async def drop_files(desk: Desk, names: Sequence[str]) -> None:
    if not names:
        raise Mistake("user1")
    for name in names:
        if await _exists(desk, name):
            await _delete(desk, name)
        else:
            await desk.voice.say("liser1", name=name[:LONGEST_NAME])


async def _show_lists(desk: Desk, file: SaveFile) -> None:
    await desk.session.say(*map(desk.voice.indented, file.lists or [desk.voice.text("none")]))


async def _exists(desk: Desk, name: str) -> bool:
    return name.upper() in map(str.upper, await desk.session.saved.sizes())


async def _open(desk: Desk, name: str) -> SaveFile:
    file = await _read(desk, name)
    if file.catalog != desk.catalog.info.code:
        raise Mistake("sav9", name=name, code=file.catalog)
    return file


async def _read(desk: Desk, name: str) -> SaveFile:
    try:
        return await desk.session.work(SaveFile.unpack, await desk.session.saved.read(name))
    except TooNew:
        raise Mistake("sav10", name=name) from None
    except Damaged:
        await _delete(desk, name)
        raise Mistake("sav7", name=name) from None


async def _delete(desk: Desk, name: str) -> None:
    await desk.session.saved.delete(name)
    if desk.save_file.upper() == name.upper():
        desk.save_file = ""
