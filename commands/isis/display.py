"""A record as ISIS shows it: by its fields' names, or through the data base's display format."""

import html
import re
from collections.abc import Sequence

from store import Catalog, Record
from store.isis import (
    LEADER_TAGS,
    MARC_DEFINITION,
    BaseDefinition,
    Formatter,
    definition_of,
    in_heading_mode,
    original_of,
    parse_format,
)
from tms import Block, Strong, Table

STYLES = ("NAMES", "PFT", "RAW")


def definition_shown(catalog: Catalog) -> BaseDefinition:
    return definition_of(catalog) or MARC_DEFINITION


def shown(catalog: Catalog, mfns: Sequence[int], style: str) -> list[Block]:
    """Return the blocks that show these records in a style. Raises `BadFormat`."""
    definition = definition_shown(catalog)
    items = parse_format(definition.pft) if style == "PFT" else []
    blocks: list[Block] = []
    for mfn in mfns:
        if (record := catalog.record(mfn)) is None:
            blocks += [f"MFN {mfn} is deleted, or was never used.", ""]
        elif items:
            blocks += [_for_a_terminal(Formatter(mfn, original_of(record).fields).run(items)), ""]
        else:
            blocks += [Strong(f"MFN {mfn}"), _by_fields(definition, record, style == "RAW"), ""]
    return blocks


def _by_fields(definition: BaseDefinition, record: Record, is_raw: bool) -> Table:
    fields, names = original_of(record).fields, definition.names
    if is_raw:
        return Table([(str(tag), value) for tag, value in fields], right=[0])
    rows = [
        (str(tag), names.get(tag, ""), _readable(value))
        for tag, value in fields
        if not LEADER_TAGS < tag < LEADER_TAGS + 24
    ]
    return Table(rows, right=[0])


def _readable(value: str) -> str:
    """Return a field without MARC's indicators, adding punctuation where it is missing."""
    value = re.sub(r"^[0-9 #]{2}(?=\^)", "", value)
    return in_heading_mode(re.sub(r"(?<=[,.:;/=])\^\w", " ", value))


def _for_a_terminal(text: str) -> str:
    """Return the text without HTML. ABCD's formats make web pages."""
    if re.search(r"(?i)<(table|tr|td|br|p|div|font)\b", text):
        text = re.sub(r"(?is)<(script|style)\b.*?</\1>|\s+", " ", text)
        text = re.sub(
            r"(?i)</td>", " ", re.sub(r"(?i)<(br|tr|p|div|li|table)\b[^<>]*>", "\n", text)
        )
        lines = html.unescape(re.sub("<[^<>]*>", "", text)).split("\n")
        text = "\n".join(" ".join(line.split()) for line in lines if line.strip())
    return text.strip("\n")
