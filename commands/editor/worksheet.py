"""A record is worked on in the session, and posted whole."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from commands.editor import display, questions
from commands.editor.questions import Cancelled
from store import Description, EditConflict, Field, Record, RecordEditor, Refusal, Reviser, sentence
from store.describing import Copy, Shelving, shelving_of
from store.editing import (
    PARTS,
    fields_of,
    text_of,
    typed_field,
    with_copy,
    with_copy_moved,
    with_field,
    with_part,
    without_copy,
)
from tms import Attention, Command, Commands, OpenCatalog, Session, Strong, fix_field

_HELP = f"""\
To change a part, type its name and the new text. The name alone offers the text for editing.
  title The new title : a subtitle
  subject Gardens--History    adds one
  subject 2 Roses             changes the second
  subject 2 -                 deletes it
The names are {", ".join(PARTS)}.
Any other field is typed with its tag, as in 650 _0 $a Dreams $x History"""
COMMANDS = Commands(
    Command("FIX n [field]", "change field n; with -, delete it", arguments="[0-9]{1,4}( .+)?"),
    Command("COPY [n]", "add a copy, or change copy n", arguments="[0-9]{0,4}"),
    Command("WITHDRAW n", "take off copy n, or the one with this barcode", arguments=r"\S*"),
    Command("SHOW", "show the record as it now stands"),
    Command("POST", "save it", aliases=("SAVE",)),
    Command("CANCEL", "leave it as it was", aliases=("QUIT", "EXIT")),
)
_PROMPT = (
    "Type a change, such as title and the new one. POST saves, CANCEL leaves, HELP tells more."
)
_BY_NAME = re.compile(r"([a-z]+):?(?: +([0-9]{1,2})\b(?= |$))? *(.*)", re.IGNORECASE)
# A second field with one of these tags is nearly always meant to take the place of the first.
_SINGLE_TAGS = ("008", "100", "110", "111", "200", "205", "210", "215", "245", "250", "260", "300")


class Worksheet:
    def __init__(
        self, session: Session, catalog: OpenCatalog, record: Record, number: int = 0
    ) -> None:
        self._session, self._catalog = session, catalog
        self.editor = RecordEditor(record, number)
        self._holdings = record.holdings
        self._holdings_editors: dict[int, RecordEditor] = {}
        self._faults_shown: list[str] = []
        self._is_leaving = False

    @property
    def record(self) -> Record:
        """The working copy, with its holdings records as they have been changed."""
        if not self._holdings:
            return self.editor.record
        editors = self._holdings_editors
        linked = [
            (n, editors[n].record if n in editors else one) for n, one in self._holdings.records
        ]
        return replace(self.editor.record, holdings=self._holdings._replace(records=linked))

    def editors(self) -> list[RecordEditor]:
        """Return the record's editor, and then those of its holdings records."""
        return [self.editor, *self._holdings_editors.values()]

    def restore(self, editors: Sequence[RecordEditor]) -> None:
        """Go on with what `editors` once returned."""
        self.editor = editors[0]
        self._holdings_editors = {one.number: one for one in editors[1:]}

    async def converse(self, first: str = "SHOW") -> int:
        """Take changes until they are posted or given up. Return the record's number, or 0."""
        line = first
        while True:
            try:
                with suppress(Attention, Cancelled):
                    line = line or await self._session.ask(
                        _PROMPT, help=_HELP, commands=COMMANDS, words=list(PARTS)
                    )
                    if (number := await self._obey(line or "SHOW")) is not None:
                        return number
            except Refusal as refusal:
                with suppress(Attention):
                    await self._session.say(sentence(refusal))
            line = ""

    async def _obey(self, line: str) -> int | None:
        command, arguments = COMMANDS.match(line)
        was_leaving, self._is_leaving = self._is_leaving, command == "CANCEL"
        match command:
            case "POST":
                return await self._post()
            case "CANCEL" if self._has_changes and not was_leaving:
                await self._session.say(
                    "Your changes are not saved. Type POST, or CANCEL again to lose them."
                )
            case "CANCEL":
                await self._session.say("Nothing is changed.")
                return 0
            case "SHOW":
                await self.show()
            case "FIX":
                await fix_field(self._session, self.editor, arguments)
                await self.show()
            case "COPY":
                await self.add_copy(self._copy_named(arguments) if arguments else None)
                await self.show()
            case "WITHDRAW":
                self._withdraw(self._copy_named(arguments))
                await self.show()
            case _:
                await self._change(line)
                await self.show()
        return None

    @property
    def _has_changes(self) -> bool:
        return self.editor.is_changed or not self.editor.number or bool(self._holdings_editors)

    async def show(self) -> None:
        number, record = self.editor.number, self.record
        heading = Strong(f"Record #{number}" if number else "A new record")
        await self._session.say(heading, *display.fields(record, Description(record).copies))

    # Fields

    async def _change(self, line: str) -> None:
        named = _BY_NAME.fullmatch(line)
        if named and named[1].lower() in PARTS:
            await self._change_part(named[1].lower(), named[2], named[3])
        elif re.match(r"(?i)call ?(number|no\.?)?:?( |$)", line):
            await self._change_call_number(re.sub(r"(?i)^call ?(number|no\.?)?:? *", "", line))
        elif re.fullmatch("[0-9]{3}", line):
            await fix_field(self._session, self.editor, str(self._place_of(line)))
        elif re.match("[0-9]{3} ", line):
            self._put_field(line)
        else:
            raise Refusal(COMMANDS.advice(line).removesuffix("."))

    def _place_of(self, tag: str) -> int:
        places = [at for at, one in enumerate(self.editor.record.fields, 1) if one.tag == tag]
        if len(places) != 1:
            count = f"there are {len(places)} fields" if places else "there is no field"
            raise Refusal(f"{count} {tag}; type FIX and a field's number, or a whole new field")
        return places[0]

    def _put_field(self, line: str) -> None:
        tag, record = line[:3], self.editor.record
        may_repeat = tag not in _SINGLE_TAGS or (tag == "300" and record.is_unimarc)
        if line[3:].strip() == "-":
            self.editor.fix(self._place_of(tag), "-")
        elif tag == "001" or (not may_repeat and len(list(record.tagged(tag))) == 1):
            self.editor.fix(self._place_of(tag), line)
        else:
            self.editor.record = with_field(record, typed_field(line))

    async def _change_part(self, name: str, which: str | None, text: str) -> None:
        record = self.editor.record
        fields, may_repeat = fields_of(record, name), PARTS[name].may_repeat
        if which and not may_repeat:  # as in `title 20 poems`
            which, text = None, f"{which} {text}".strip()
        old: Field | None = None
        if which:
            if not 0 < int(which) <= len(fields):
                raise Refusal(f"the record has no {name} {which}; it has {len(fields)}")
            old = fields[int(which) - 1]
        elif fields and not (may_repeat and text not in ("", "-")):
            if len(fields) > 1 and may_repeat:
                raise Refusal(f"say which, as in {name} 2; they are counted in their order")
            old = fields[0]
        elif len(fields) == 1 and name in ("author", "isbn") and self.editor.number:
            question = (
                f"Does that replace {text_of(record, name, fields[0])}? Type YES, or NO to add it."
            )
            line = await questions.answer_to(self._session, question)
            old = fields[0] if line.upper().startswith("Y") else None
        offer = text_of(record, name, old) if old else ""
        text = text or await questions.answer_to(
            self._session, f"The {name}, or - to delete it?", offer=offer
        )
        if text and text != offer:
            await self.set_part(name, "" if text == "-" else text, old)

    async def set_part(self, name: str, text: str, old: Field | None = None) -> None:
        if text and name in ("author", "subject"):
            text = await questions.in_own_form(self._session, self._catalog, name, text)
        self.editor.record = with_part(self.editor.record, name, text, old)

    # Copies

    def _copy_named(self, name: str) -> Copy:
        copies = Description(self.record).copies
        by_barcode = [copy for copy in copies if name and copy.barcode.upper() == name.upper()]
        if by_barcode or (not name and len(copies) == 1):
            return (by_barcode or copies)[0]
        if not (re.fullmatch("[0-9]{1,4}", name) and 0 < int(name) <= len(copies)):
            raise Refusal("name a copy by its number or its barcode; SHOW lists them")
        return copies[int(name) - 1]

    async def add_copy(self, old: Copy | None = None) -> None:
        """Ask where a copy stands, and add it; or with `old`, move that one."""
        work = Description(self.record)
        model = old or next(reversed(work.copies), Copy(call_number=work.call_number))
        copy = await questions.a_copy(self._session, self._catalog, model, asks_barcode=not old)
        if copy and old:
            self._move(old, copy)
        elif copy:
            if copy.barcode and any(one.barcode == copy.barcode for one in work.copies):
                raise Refusal("another of its copies has that barcode")
            self.editor.record = with_copy(self.editor.record, copy, await self._shelving())

    async def _change_call_number(self, text: str) -> None:
        """Give every copy this call number. A record without copies gains one."""
        work = Description(self.record)
        text = text or await questions.answer_to(
            self._session, "Call number?", offer=work.call_number
        )
        if text and not work.copies:
            self.editor.record = with_copy(
                self.editor.record, Copy(call_number=text), await self._shelving()
            )
        for at in range(len(work.copies) if text else 0):
            copy = Description(self.record).copies[at]
            self._move(copy, copy._replace(call_number=text))

    def _move(self, old: Copy, new: Copy) -> None:
        editor = self._editor_of(old)
        editor.record = with_copy_moved(editor.record, old, new, shelving_of(self.record))

    def _withdraw(self, copy: Copy) -> None:
        editor = self._editor_of(copy)
        editor.record = without_copy(editor.record, copy)

    def _editor_of(self, copy: Copy) -> RecordEditor:
        if not (copy.holdings and self._holdings):
            return self.editor
        stored = dict(self._holdings.records)[copy.holdings]
        return self._holdings_editors.setdefault(copy.holdings, RecordEditor(stored, copy.holdings))

    async def _shelving(self) -> Shelving:
        return await self._catalog.read(lambda catalog: catalog.shelving)

    # Posting

    async def _post(self) -> int | None:
        say, editor = self._session.say, self.editor
        if not self._has_changes:
            await say("Nothing is changed.")
            return editor.number
        if (faults := editor.faults()) and faults != self._faults_shown:
            self._faults_shown = faults
            await say(*faults, "Correct that, or type POST again to save it as it is.")
            return None
        try:
            number, change = await self._catalog.change("", self._store)
        except EditConflict as conflict:
            await self._catch_up(conflict)
            return None
        with suppress(Attention):
            await say(
                f"Record #{number} is saved. EDIT UNDO takes back this change, number {change}."
            )
        return number

    def _store(self, reviser: Reviser) -> tuple[int, int]:
        for editor in self._holdings_editors.values():
            try:
                editor.save(reviser)
            except EditConflict as conflict:
                raise Refusal(
                    f"{conflict.who} has changed its holdings meanwhile; CANCEL and edit it anew"
                ) from None
        verb, number = "edit" if self.editor.number else "add", self.editor.save(reviser)
        reviser.summary = f"{verb} #{number}: {Description(self.editor.record).title}"
        return number, reviser.id

    async def _catch_up(self, conflict: EditConflict) -> None:
        conflicts = self.editor.merge(conflict)
        if conflict.theirs is None:
            await self._session.say(
                f"Not saved: {conflict.who} has deleted it. POST adds your version anew."
            )
            return
        await self.show()
        await self._session.say(
            f"Not saved: {conflict.who} has changed it. Above are their changes and yours.",
            *map(display.conflict_line, conflicts),
            "Type POST again to save it so.",
        )
