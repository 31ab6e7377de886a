"""A line that replaces text within a part, a field or a subfield, plainly or by a pattern."""

import re
import time
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from store import patterns
from store.amending.lines.base import Absent, Line, Unclear, is_spared, with_holdings_record
from store.amending.lines.fields import FIXED_NUMBER
from store.amending.lines.places import CALL_NUMBER, LOCATION, with_places_changed
from store.amending.plain_names import PARTS, fields_of, text_of, with_part
from store.describing.copies import Copy
from store.describing.tags import CONTROL_NUMBER, FIRST_DATA_FIELD, MARC21
from store.errors import Refusal
from store.record import SUBFIELD, Field, Record

_TARGET = rf"""(?: (?P<name> {"|".join(PARTS)} | {LOCATION} | call\ ?number )
              | (?P<tag> [0-9][0-9x\#]{{2}} | [x\#]{{3}} ) (?: \ ?\$ (?P<codes> [a-z0-9]+ ) )? )"""
_LINE = re.compile(
    rf"""{_TARGET} \ +
    (?: "(?P<quoted> (?:[^"]|"")+ )" | /(?P<pattern> (?:[^/\\]|\\.)+ )/(?P<ignores_case> i)?
      | (?P<bare> [^"/\s].*? ) )
    \ +with\ + (?: "(?P<new_quoted> (?:[^"]|"")* )" | (?P<new> [^"\s].* ) )""",
    re.VERBOSE | re.IGNORECASE,
)
_USAGE = (
    "type it as in: replace 650 $a Cookery with Cooking. A part's name may stand for the tag, and"
    ' a /pattern/ for the old text. For no new text, type ""'
)
_SUBFIELD_MARK = re.compile(r"(?:^| )\$[a-z] ")
_GROUP = re.compile(r"[\\$]([0-9])")
# No field of ISO 2709 can be longer.
_LONGEST_TEXT = 9999
_LONGEST_TYPED = 500


@dataclass(frozen=True)
class ReplaceLine(Line):
    name: str
    """A part, the location or the call number; or else nothing, and `tags` says where."""
    tags: str
    """A tag, in which a point stands for any character."""
    codes: str
    old: str
    new: str
    is_pattern: bool

    @classmethod
    def parsed(cls, text: str) -> Self:
        """Read what follows the word `replace`. Raises `Refusal`."""
        if len(text) > _LONGEST_TYPED:
            raise Refusal(f"a replace line may have {_LONGEST_TYPED} characters")
        if not (found := _LINE.fullmatch(text)):
            raise Refusal(_USAGE)
        if found["bare"] and re.search("(?i)(^| )with( |$)", found["new"] or ""):
            raise Unclear('"with" stands twice; put the old text and the new in double quotes')
        if any(_SUBFIELD_MARK.search(found[side] or "") for side in ("bare", "new")):
            raise Refusal("replace works within one subfield; name that once, after the tag")
        if found["tag"] == CONTROL_NUMBER:
            raise Refusal(FIXED_NUMBER)
        old = found["bare"] or (found["quoted"] or "").replace('""', '"')
        new = found["new"] or found["new_quoted"].replace('""', '"')
        if found["pattern"]:
            old = ("(?i)" if found["ignores_case"] else "") + found["pattern"]
            _check_pattern(old, new)
        name = (found["name"] or "").lower()
        return cls(
            name=CALL_NUMBER if name.startswith("call") else name,
            tags=re.sub("[xX#]", ".", found["tag"] or ""),
            codes=(found["codes"] or "").lower(),
            old=old,
            new=new,
            is_pattern=bool(found["pattern"]),
        )

    @property
    def tag(self) -> str:
        return self.tags

    def may_change_copies(self, record: Record) -> bool:
        return self.name in (LOCATION, CALL_NUMBER) or super().may_change_copies(record)

    def _changed(self, record: Record, spared: Sequence[Copy]) -> Record:
        deadline = time.process_time() + patterns.SECONDS

        def change(text: str) -> str:
            try:
                return self._replaced(text, deadline)
            except patterns.ScanLimitError as error:
                raise Unclear(error) from None

        if self.name in PARTS:
            changed = self._with_parts_changed(record, change)
        elif self.name:
            changed = with_places_changed(record, self.name, spared, change)
        else:
            changed = self._with_fields_changed(record, spared, change)
        if changed == record and changed.holdings in (None, record.holdings):
            raise Absent("there is nothing of that to replace; case and accents count")
        return changed

    def _with_parts_changed(self, record: Record, change: Callable[[str], str]) -> Record:
        before = record
        for field in fields_of(record, self.name):
            old = text_of(record, self.name, field)
            if old and (new := change(old)) != old:
                record = with_part(record, self.name, new, field)
        return _without_new_twins(before, record)

    def _with_fields_changed(
        self, record: Record, spared: Sequence[Copy], change: Callable[[str], str]
    ) -> Record:
        def changed(own: Record, is_meant: Callable[[str], bool]) -> Record:
            fields = (
                self._changed_field(field, change)
                if is_meant(field.tag) and not is_spared(field, spared)
                else field
                for field in own.fields
            )
            return _without_new_twins(own, replace(own, fields=list(filter(None, fields))))

        record = changed(record, self._has_tag)
        for number, held in record.holdings.records if record.holdings else ():
            held = changed(held, lambda tag: tag in MARC21["copy"].tags and self._has_tag(tag))
            record = with_holdings_record(record, number, held)
        return record

    def _has_tag(self, tag: str) -> bool:
        """A control field is changed only if it is named by its very tag."""
        return tag == self.tags or (
            "." in self.tags and tag >= FIRST_DATA_FIELD and bool(re.fullmatch(self.tags, tag))
        )

    def _changed_field(self, field: Field, change: Callable[[str], str]) -> Field | None:
        """Return the field with its text replaced, or None if that leaves it nothing to say."""
        if field.is_control:
            value = change(field.value)
            if field.tag in MARC21["fixed length"].tags and len(value) != len(field.value):
                raise Refusal(f"that would shift the positions of field {field.tag}")
            return Field(field.tag, value) if value else None
        start, *subfields = field.value.split(SUBFIELD)
        kept = []
        for subfield in subfields:
            code, old = subfield[:1], subfield[1:]
            is_meant = code in self.codes if self.codes else code.isalpha()
            new = change(old) if code and is_meant else old
            if new == old or new.strip(" .,:;/="):
                kept.append(code + new)
        if len(kept) < len(subfields) and not any(subfield[:1].isalpha() for subfield in kept):
            return None
        return field if kept == subfields else Field(field.tag, SUBFIELD.join([start, *kept]))

    def _replaced(self, stored: str, deadline: float) -> str:
        """Replace in a text, whether its accents are stored with their letters or after them."""
        text = unicodedata.normalize("NFC", stored)
        pieces: list[str] = []
        end, length = 0, len(text)
        for start, stop, new in self._occurrences(text, deadline):
            is_after_match = start == stop == end and bool(pieces)  # as /.*/ matches twice
            if not (is_after_match or _is_there_already(text, start, stop, new)):
                pieces += [text[end:start], new]
                end, length = stop, length + len(new) - (stop - start)
            if length > max(_LONGEST_TEXT, 2 * len(text)):
                raise Refusal(f"that would make a text of over {_LONGEST_TEXT:,} characters")
        if (changed := "".join([*pieces, text[end:]])) == text:
            return stored
        return changed if text == stored else unicodedata.normalize("NFD", changed)

    def _occurrences(self, text: str, deadline: float) -> Iterator[tuple[int, int, str]]:
        """Yield where the old text begins and ends, with what is to stand there."""
        if self.is_pattern:
            for match in patterns.matches(self.old, text, deadline):
                yield match.start(), match.end(), _expanded(self.new, match)
        else:
            for match in re.finditer(re.escape(self.old), text):
                yield match.start(), match.end(), self.new


def _check_pattern(pattern: str, new: str) -> None:
    if patterns.size_of(pattern) > patterns.LARGEST_SIZE:
        raise Refusal(
            "with its repeats written out and their counts multiplied, a pattern may come to"
            f" {patterns.LARGEST_SIZE} characters"
        )
    if fault := patterns.fault_in(pattern):
        raise Refusal(f"the pattern is faulty: {fault}")
    for group in re.findall(r"\\([0-9])", new):
        if int(group) > patterns.groups_in(pattern):
            raise Refusal(f"the pattern has no group {group}; a group stands in parentheses")


def _expanded(new: str, match: Any) -> str:
    r"""Put what a group has matched in place of `\1` or `$1`. Nothing else is special."""

    def text_for(sign: re.Match[str]) -> str:
        group = int(sign[1])
        is_price = sign[0][0] == "$" and not 0 < group <= len(match.groups())
        return sign[0] if is_price else match[group] or ""

    return _GROUP.sub(text_for, new)


def _is_there_already(text: str, start: int, stop: int, new: str) -> bool:
    """Return whether the new text stands around a match, as `Penguin Books` around `Penguin`."""
    return len(new) > stop - start and new in text[max(stop - len(new), 0) : start + len(new)]


def _without_new_twins(before: Record, after: Record) -> Record:
    """Leave out a heading that has become the same as another."""
    old = set(map(id, before.fields))
    seen = {field for field in after.fields if id(field) in old}
    fields = []
    for field in after.fields:
        if id(field) in old or field not in seen or field.tag[:1] not in ("6", "7"):
            fields.append(field)
            seen.add(field)
    return replace(after, fields=fields)
