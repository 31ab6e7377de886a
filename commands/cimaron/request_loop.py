"""The dialogue while a catalogue is open: request, search, display, and round again.

Each phase returns the line that the next round begins with, or nothing to be prompted for one.
"""

import re
from contextlib import suppress

from commands.cimaron import messages, prompts
from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.explaining import explain_nothing
from commands.cimaron.listing import SAVE_FORMATS, Listing
from commands.cimaron.plain_words import Suggestion, suggest
from commands.cimaron.prompts import Prompt
from commands.cimaron.search import listed, search, selection_of
from commands.cimaron.sets import Sets
from store import CatalogReplaced, ResultList, fold
from store.indexes import has_sound_check_digit
from store.ranking import EMPTY_WORDS
from tms import Attention, Block, OpenCatalog, Session, Table, pointing_at

_LONGEST_COMMENT = 256
# Fewer characters at a question are a mistyped answer, and no search.
_SHORTEST_WORDS = 4


def looks_like_request(line: str) -> bool:
    return bool(re.match(r"""\s*(['"‘“(#]|NOT\b)""", line, re.IGNORECASE))


class _Closed(Exception):
    """The user closed the catalogue. The argument is whether they asked for another."""


class RequestLoop:
    def __init__(self, session: Session, catalog: OpenCatalog, *, expects_code: bool) -> None:
        """`expects_code` says that nobody was asked for the catalogue, and may yet name it."""
        self._expects_code = expects_code
        self._session = session
        self._catalog = catalog
        self._sets = session.remember(Sets)
        self._last_request = ""
        self._suggested = "", Suggestion("", 0)
        self._listing: Listing | None = None
        self._listed_request, self._result = "", ResultList(())
        self._format = "USER"

    async def converse(self, request: str) -> bool:
        """Go on until the user closes the catalogue. True if that was with REOPEN."""
        line = request
        if not request:
            await self._session.announce(self._catalog, messages.EXAMPLE)
        while True:
            try:
                line = await self._round(line)
            except Attention:
                line = ""
            except CatalogReplaced:
                line = ""
                with suppress(Attention):
                    await self._reopen()
            except _Closed as closed:
                return bool(closed.args[0])

    async def _round(self, line: str) -> str:
        if not line:
            return await self._ask(prompts.request(self._catalog.info), messages.MSG1)
        is_code = self._expects_code and line.strip('"').upper() == self._catalog.info.code
        self._expects_code = False
        if is_code:
            return ""
        match prompts.OPTIONS.commands.match(line):
            case "EDIT", _:
                return await self._edit()
            case "RESTART", _:
                return ""
            case "BACKUP", count:
                return await self._back_up(int(count or 1))
        try:
            return await self._search(line)
        except Diagnostic as diagnostic:
            return await self._diagnose(line, diagnostic)

    # Request formulation

    async def _edit(self) -> str:
        if not self._last_request:
            await self._session.say(messages.NO_REQUEST)
            return ""
        prompt = prompts.request(self._catalog.info)
        return (
            await self._ask(prompt, messages.MSGE, offer=self._last_request) or self._last_request
        )

    async def _diagnose(self, request: str, diagnostic: Diagnostic) -> str:
        lines = [diagnostic.message, *pointing_at(request, diagnostic.place, self._session.width)]
        lines.append(diagnostic.advice)
        better = (await self._suggestion(request)).request if diagnostic.label == "DM5" else ""
        if better:
            lines.append(messages.TRY)
        prompt = prompts.request(self._catalog.info)
        return await self._ask(prompt, *lines, offer=better or request) or better

    async def _suggestion(self, words: str) -> Suggestion:
        if self._suggested[0] != words:
            self._suggested = words, await self._catalog.read(suggest, words)
        return self._suggested[1]

    async def _request_for(self, line: str) -> str:
        """Return a request that finds records, for a line that did not answer a question."""
        if len(line) < _SHORTEST_WORDS or EMPTY_WORDS.issuperset(fold(line).split()):
            return ""
        request, found = await self._suggestion(line)
        return request if found else ""

    # The search and its result

    async def _search(self, request: str) -> str:
        self._last_request = request
        with self._session.request(self._catalog, request) as logged:
            try:
                result = await self._look_up(request)
            except Diagnostic as diagnostic:
                if diagnostic.label == "DM5":  # plain words are a search, and no error
                    logged.found = (await self._suggestion(request)).found
                else:
                    logged.diagnostic = diagnostic.label
                raise
            logged.found = len(result)
        number = self._sets.add(self._catalog.info, request, result)
        self._listed_request, self._result = request, result
        self._session.set_list(self._catalog, result, request)
        shown, excepted = listed(result), result.exceptions is not None
        self._listing = Listing(self._session, self._catalog, shown, logged) if shown else None
        await self._session.say(messages.SET_NUMBER.format(number=number))
        if self._listing:
            return await self._how_many(self._listing, messages.MSG6 if excepted else messages.MSG5)
        reasons = [] if excepted else await self._catalog.read(explain_nothing, result)
        await self._session.say(
            messages.MSG3 if excepted else messages.MSG2, *reasons, messages.MSG7
        )
        return await self._ask(prompts.OPTIONS, messages.MSG4) or "EDIT"

    async def _look_up(self, request: str) -> ResultList:
        try:
            return await self._catalog.look_up(search, request, self._sets)
        except CatalogReplaced:
            await self._reopen()
            return await self._catalog.look_up(search, request, self._sets)

    async def _how_many(self, listing: Listing, message: str) -> str:
        question = asked = message.format(count=len(listing))
        offered = ""
        while True:
            line = await self._ask(prompts.HOW_MANY, asked, after_command=question) or offered
            command = prompts.HOW_MANY.commands.match(line or "ALL")[0]
            if looks_like_request(line):
                return line
            if command == "NONE" or re.fullmatch("0+", line):
                return await self._end_retrieval(listing)
            if command == "ALL" or (
                re.fullmatch("[0-9]+", line) and not has_sound_check_digit(line)
            ):
                listing.wanted = len(listing) if command else int(min(float(line), len(listing)))
                listing.place = 1
                return await self._display(listing)
            offered = await self._request_for(line)
            asked = f"{messages.DMN}\n{messages.TRY}\n{offered}" if offered else messages.DMN

    # Record retrieval

    async def _display(self, listing: Listing) -> str:
        while listing.place <= listing.wanted:
            await listing.show(self._format)
            if request := await self._control(listing):
                return await self._end_retrieval(listing) if request == "KILL" else request
        return await self._end_retrieval(listing)

    async def _control(self, listing: Listing) -> str:
        """Obey list commands until one moves on. Returns KILL, a new request, or nothing."""
        offered = ""
        while True:
            prompt = (messages.TRY, offered) if offered else (messages.ACK,)
            line, offered = await self._ask(prompts.DISPLAY, *prompt) or offered, ""
            match prompts.DISPLAY.commands.match(line):
                case "KILL", _:
                    return "KILL"
                case "BACKUP", count:
                    listing.back(int(count or 1))
                case "SKIP", count:
                    listing.skip(int(count or 1))
                case ("MARC" | "USER") as name, _ if name != self._format:
                    self._format, listing.place = name, max(listing.place, 1)
                case ("MARC" | "USER", _) | ("", ""):
                    listing.place += 1
                case "HARD", _:
                    await listing.print(self._format)
                    continue
                case "EDIT", _:
                    await self._obey("//EDIT", "")
                case _ if looks_like_request(line):
                    return line
                case _:
                    await self._session.say(messages.DISPLAY_OPTIONS)
                    offered = await self._request_for(line)
                    continue
            return ""

    async def _end_retrieval(self, listing: Listing) -> str:
        await self._session.say(messages.MSG8.format(count=listing.displayed))
        return await self._ask(prompts.OPTIONS, messages.MSG4_WITH_BACKUP) or "EDIT"

    async def _back_up(self, count: int) -> str:
        if not self._listing:
            await self._session.say(messages.NO_LIST)
            return ""
        self._listing.back(count)
        return await self._display(self._listing)

    # What every prompt accepts

    async def _ask(
        self, prompt: Prompt, *text: Block, offer: str = "", after_command: str = ""
    ) -> str:
        """Ask for a line, dealing with comments and // commands on the way."""
        keys = prompts.key_beginnings(tuple(self._catalog.info.indexes))
        while True:
            line = await self._session.ask(
                *text, help=prompt.help, commands=prompt.commands, words=keys, offer=offer
            )
            command, arguments = prompt.commands.match(line)
            if command in ("CLOSE", "REOPEN"):
                raise _Closed(command == "REOPEN")
            if command.startswith("//") or command == "PRINT":
                await self._obey(command, arguments)
            elif command == "CHANGE" and await self._means_change(line, arguments):
                await self._change(arguments)
            elif line.startswith("*"):
                self._session.comment(line[1 : _LONGEST_COMMENT + 1].strip())
                await self._session.say(messages.COMMENT_KEPT)
            elif line.startswith("//"):
                await self._correct(prompt, line)
            else:
                return line
            text = (after_command,) if after_command else text

    async def _obey(self, command: str, arguments: str) -> None:
        match command, self._listing:
            case "//SPEC", _:
                raise Attention
            case "//FRMT", _:
                await self._choose_format()
            case "//SETS", _:
                await self._list_sets()
            case "//BROWSE", _:
                await self._session.call(
                    "BROWSER2", f"{self._catalog.info.code} {arguments or 'AU'}"
                )
            case "//EDIT" | "//ADD", listing:
                if command == "//EDIT" and listing and not arguments:
                    arguments = f"#{listing.current}"
                await self._session.call(
                    command[2:], f"{arguments} --from {self._catalog.info.code}"
                )
            case "//SORT", Listing() as listing:
                await listing.sort(arguments.upper())
            case "//BRIEF", Listing() as listing:
                await listing.show_briefly()
            case "PRINT", Listing() as listing:
                await listing.print_all(self._format)
            case "//SAVE", Listing() as listing:
                await listing.save(*arguments.split())
            case _:
                await self._session.say(messages.NO_LIST)

    async def _means_change(self, line: str, arguments: str) -> bool:
        from tms import means_change  # slow to import

        return line.startswith("//") or await means_change(self._session, self._catalog, arguments)

    async def _change(self, arguments: str) -> None:
        from tms import change_list

        if not self._listing:
            await self._session.say(messages.NO_LIST)
        elif self._result.exceptions is not None:
            await self._session.say(messages.NO_CHANGE_OF_EXCEPTIONS)
        else:
            try:
                selection = await self._catalog.read(
                    selection_of, self._listed_request, self._result, self._sets
                )
            except Diagnostic as diagnostic:
                await self._session.say(diagnostic.advice)
            else:
                await change_list(self._session, self._catalog, selection, arguments)

    async def _correct(self, prompt: Prompt, line: str) -> None:
        if meant := prompt.commands.meant(line):
            formats = (
                f", THE FORMAT ONE OF {', '.join(SAVE_FORMATS)}" if meant.name == "//SAVE" else ""
            )
            await self._session.say(messages.USAGE.format(usage=meant.usage + formats))
        else:
            await self._session.say(messages.UNKNOWN_COMMAND.format(word=line.split()[0][:40]))

    async def _choose_format(self) -> None:
        name = ""
        while not name:
            line = await self._ask(prompts.FORMAT, messages.MSG9)
            name = prompts.FORMAT.commands.match(line.strip("'") or "MARC")[0]
        self._format = name

    async def _list_sets(self) -> None:
        rows = []
        for number, kept in self._sets.by_number.items():
            count = f"{len(listed(kept.result)):03}"
            if kept.result.exceptions is not None:
                count = f"ALL EXCEPT {count}"
            rows.append((f"#{number}", kept.catalog, count, kept.request))
        table = Table(rows, heading=("SET", "FILE", "RECORDS", "REQUEST"), right=[2])
        await self._session.say(table if rows else messages.NO_SETS)

    async def _reopen(self) -> None:
        """Go on with the catalogue that has taken this one's place. If none has, that ends us."""
        self._listing = None
        self._catalog = await self._session.reopen(self._catalog)
