"""One field as a cataloger types it: `650 _0 $a Dreams $x History`."""

import re
from difflib import SequenceMatcher

from store.amending.spelling import respelled, shown, visible
from store.describing.tags import FIRST_DATA_FIELD
from store.errors import Refusal
from store.formats.cells import one_line
from store.record import SUBFIELD, Field, Subfield

_FIELD = re.compile(
    r"(?P<tag>[0-9]{3}) +(?:(?P<indicators>[0-9_#]{2}) *(?=\$|(?<= )\S))?(?P<text>\S.*)"
)
_CODES = "abcdefghijklmnopqrstuvwxyz0123456789"
_DOLLAR = "{dollar}"


def as_typed(field: Field) -> str:
    """Return a field as a cataloger types it, such as `650 _0 $a Dreams`."""
    if field.is_control:
        return f"{field.tag} {_control_text(field)}"
    subfields = (f"${code} {visible(text).replace('$', _DOLLAR)}" for code, text in field.subfields)
    return " ".join([_head(field), *subfields])


def _head(field: Field) -> str:
    return f"{field.tag} {field.indicators.replace(' ', '_')}"


def _control_text(field: Field) -> str:
    return "".join(visible(character) or " " for character in field.value).replace(" ", "_")


def typed_field(line: str) -> Field:
    """Return the field that a cataloger has typed. Raises `Refusal` if the text is not one."""
    return _parsed(one_line(line), None)


def retyped_field(old: Field, line: str) -> Field:
    """Return a field as it was typed in place of another, with the old bytes where they agree."""
    offered, line = as_typed(old).strip(), line.strip()
    tag, _, text = line.partition(" ")
    if old.is_control and tag == old.tag and (tag < FIRST_DATA_FIELD or "$" not in text):
        return Field(tag, _retyped_control(old, text.strip()))
    new = _parsed(" ".join(line.split()), old)
    if new.is_control or old.is_control:
        return new
    if line != offered and line.split() == offered.split():  # so the blanks are what is meant
        pairs = zip(old.subfields, _subfields(line[len(_head(old)) :], old), strict=False)
        texts = [was.code + _with_blanks(was.text, now.text) for was, now in pairs]
    else:
        texts = _respelled_subfields(old.subfields, new.subfields)
    start = old.value.partition(SUBFIELD)[0] if new.indicators == old.indicators else new.indicators
    return Field(new.tag, SUBFIELD.join([start, *texts]))


def _parsed(line: str, old: Field | None) -> Field:
    if old and not old.is_control and line.startswith(f"{old.tag} "):
        # Its own tag, indicators and codes are taken back, however odd they are.
        odd = re.fullmatch(r"(?P<tag>\S+) (?P<indicators>[^\s$]{2}) (?P<text>\$.*)", line)
        found = odd or _FIELD.fullmatch(line)
    else:
        found = _FIELD.fullmatch(line)
    if not found:
        raise Refusal("a field is typed as in: 650 _0 $a Dreams $x History")
    tag, indicators, text = found.groups("")
    if tag < FIRST_DATA_FIELD:
        return Field(tag, line[4:].strip().replace("_", " "))
    if indicators.isdigit() and not text.startswith("$"):
        raise Refusal(
            f"{indicators} may be the indicators or the text; put $a where the text begins, as in"
            f" {tag} $a {indicators} {text[:20]}"
        )
    if not indicators:
        indicators = old.indicators if old and old.tag == tag and not old.is_control else "  "
    subfields = _subfields(text, old)
    value = "".join(SUBFIELD + code + text for code, text in subfields) or SUBFIELD + "a"
    return Field(tag, re.sub("[_#]", " ", indicators) + value)


def _subfields(text: str, old: Field | None) -> list[Subfield]:
    """Return the typed subfields. An empty one is left out, unless the old field has it so."""
    known = old.subfields if old else []
    codes = re.escape(_CODES + "".join(code for code, _ in known))
    empty = [code for code, text in known if not shown(text)]
    first, *rest = re.split(rf"(?:^| )\$([{codes}])", text)
    parts = [("a", first)] if first.strip() else []
    parts += zip(rest[::2], rest[1::2], strict=True)
    return [
        Subfield(code, text.strip().replace(_DOLLAR, "$"))
        for code, text in parts
        if text.strip() or code in empty
    ]


def _respelled_subfields(old: list[Subfield], new: list[Subfield]) -> list[str]:
    before, after = ([(code, shown(text)) for code, text in side] for side in (old, new))
    matcher, texts = SequenceMatcher(None, before, after, autojunk=False), []
    for _, old_start, old_end, new_start, new_end in matcher.get_opcodes():
        are_pairs = old_end - old_start == new_end - new_start
        for at, (code, text) in enumerate(new[new_start:new_end]):
            texts.append(code + respelled(old[old_start + at].text if are_pairs else "", text))
    return texts


def _with_blanks(stored: str, typed: str) -> str:
    return stored if visible(stored).strip() == typed else typed


def _retyped_control(old: Field, text: str) -> str:
    """Read `_` as a blank, except in the places that are typed as they were offered."""
    offered = _control_text(old)
    return "".join(
        old.value[at] if offered[at : at + 1] == character else character.replace("_", " ")
        for at, character in enumerate(text)
    )
