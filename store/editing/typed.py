"""One field as a cataloger types it: `650 _0 $a Dreams $x History`."""

import re

from store.errors import Refusal
from store.formats.cells import one_line
from store.record import SUBFIELD, Field

_FIELD = re.compile(
    r"(?P<tag>[0-9]{3}) +(?:(?P<indicators>[0-9_#]{2}) *(?=\$|(?<= )\S))?(?P<text>\S.*)"
)
_DOLLAR = "{dollar}"


def as_typed(field: Field) -> str:
    """Return a field as a cataloger types it, such as `650 _0 $a Dreams`."""
    if field.is_control:
        return f"{field.tag} {field.value.replace(' ', '_')}"
    subfields = (f"${code} {text.replace('$', _DOLLAR)}" for code, text in field.subfields)
    return " ".join([field.tag, field.indicators.replace(" ", "_"), *subfields])


def typed_field(line: str) -> Field:
    """Return the field that a cataloger has typed. Raises `Refusal` if the text is not one."""
    if not (found := _FIELD.fullmatch(one_line(line))):
        raise Refusal("a field is typed as in: 650 _0 $a Dreams $x History")
    if found["tag"] < "010":
        return Field(found["tag"], found[0][4:].strip().replace("_", " "))
    first, *rest = re.split(r"(?:^| )\$([a-z0-9])", found["text"])
    parts = [("a", first), *zip(rest[::2], rest[1::2], strict=True)]
    value = "".join(SUBFIELD + code + text.strip() for code, text in parts if text.strip())
    indicators = re.sub("[_#]", " ", found["indicators"] or "__")
    return Field(found["tag"], indicators + (value or SUBFIELD + "a").replace(_DOLLAR, "$"))
