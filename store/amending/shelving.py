"""Adding copies to a record, in the form that its catalogue uses, and taking them off."""

from fnmatch import fnmatchcase

from store.amending.correcting import with_field_replaced
from store.amending.merging import with_field, with_subfields
from store.amending.wording import Wording, with_line
from store.describing.copies import UNIMARC_BARCODE, Copy, Shelving, field_of, is_location_alone
from store.describing.copy_layouts import CopyLayout, builtin_layouts
from store.describing.statuses import CopyStatus, status_named
from store.describing.tags import MARC21
from store.errors import Refusal
from store.folding import fold
from store.formats.cells import one_line
from store.formats.mending import data_field
from store.record import SUBFIELD, Field, Record

_COPY = MARC21["shelf mark"].tag


def with_copy(record: Record, copy: Copy, shelving: Shelving) -> Record:
    """Return the record with a field for one more copy."""
    return with_field(record, _field_for(record, copy, shelving))


def with_bare_copy(record: Record, barcode: str, shelving: Shelving) -> Record:
    """Return the record with a copy of which only the barcode is known."""
    if record.is_unimarc and not shelving.layouts:
        return with_field(record, data_field(_COPY, "  ", [(UNIMARC_BARCODE[_COPY], barcode)]))
    return with_copy(record, Copy(barcode=barcode), shelving)


def without_copy(record: Record, copy: Copy) -> Record:
    """Return the record without a copy's field. The last item of an 852 takes that with it."""
    fields = list(record.fields)
    fields.remove(field_of(record, copy))
    if copy.source and copy.source.tag.startswith("87"):
        is_last = not any(field.tag in MARC21["item"].tags for field in fields)
        fields = [field for field in fields if not (is_last and field.tag in MARC21["copy"].tags)]
    return Record(record.leader, fields)


def with_copy_moved(record: Record, old: Copy, new: Copy, shelving: Shelving) -> Record:
    """Return the record with a copy's library, location and call number changed, and no more."""
    field = field_of(record, old)
    if field.tag.startswith("87"):  # an item stands where its 852 says
        if (old.library, old.call_number) == (new.library, new.call_number):
            is_moved = old.location != new.location
            item = _with_text(field, "l", new.location) if is_moved else field
            return with_field_replaced(record, field, item)
        if field.first("l") and old.location != new.location:
            record = with_field_replaced(record, field, _with_text(field, "l", new.location))
            new = new._replace(location=old.location)
        field = next(record.tagged(_COPY))
    layout = shelving.layouts.get(field.tag)
    moved = field
    if layout:
        codes = (layout.library[:1], layout.location[:1], layout.call_number)
        if old.location != new.location:
            _require_location(layout)
            # Symphony's status is where a copy is now, which for one on its shelf is its location.
            if old.location and field.text(layout.status) == old.location:
                moved = _with_text(moved, layout.status, new.location)
    elif record.is_unimarc:
        codes = ("a", "b", "j")
    else:
        # The library is the first name, unless a whole institution's code stands before two more.
        names = [code for code, text in field.subfields if code in "abc" and text.strip()]
        is_in_a = names[:1] == ["a"] and len(names) <= 2
        codes = ("a", "bc", "hijklm") if is_in_a else ("b", "c", "hijklm")
        if is_location_alone(old) and not new.location:
            codes = ("c", "", "hijklm")
        elif names[:2] == ["b", "b"] and len(names) > 2 and new.library not in ("", old.library):
            # Evergreen names the library that owns a copy, and then the one that lends it.
            start, subfield, end = moved.value.rpartition(f"{SUBFIELD}b{old.library}")
            if subfield:
                moved = Field(field.tag, f"{start}{SUBFIELD}b{new.library}{end}")
                old = old._replace(library=new.library)
    for own, before, after in zip(codes, old[:3], new[:3], strict=True):
        if own and before != after:
            moved = _with_text(moved, own, after)
    return with_field_replaced(record, field, moved if moved.subfields else None)


def with_copy_marked(
    record: Record, copy: Copy, part: str, text: str, shelving: Shelving
) -> Record:
    """Return the record with a copy's `volume`, `barcode` or `status_text` changed, and no more."""
    field = field_of(record, copy)
    layout = shelving.layouts.get(field.tag)
    if layout and part == "status_text" and layout.flags and not layout.status:
        return with_field_replaced(record, field, _flagged(field, layout, text))
    if layout:
        codes = {"volume": layout.volume, "barcode": layout.barcode}.get(part, layout.status)
        if part == "status_text":
            values = (
                value for value, words in layout.statuses.items() if fold(words) == fold(text)
            )
            text = next(values, text)
    elif part == "barcode" and record.is_unimarc:
        codes = UNIMARC_BARCODE[field.tag]
    elif part != "status_text":
        codes = "3" if part == "volume" else "p"
    elif field.tag != _COPY:
        codes = "j"
    else:  # as from Evergreen, or as from a spreadsheet
        codes = "s" if field.first("s") or copy.note else "z"
    if not codes:
        raise Refusal(f"the layout of field {field.tag} has no subfield for it")
    marked = _with_text(field, next(filter(field.first, codes), codes[0]), text)
    return with_field_replaced(record, field, marked if marked.subfields else None)


def _flagged(item: Field, layout: CopyLayout, text: str) -> Field:
    """Give a copy a status by its layout's flags. Those that would hide it are cleared."""
    wanted, order = status_named(text), list(CopyStatus)
    is_plain = wanted in (CopyStatus.AVAILABLE, CopyStatus.UNSTATED)
    texts = {code: list[str]() for code in layout.due if is_plain}
    for code, words in layout.flagged(item).items():
        if order.index(status_named(words)) < order.index(wanted):
            texts[code] = ["0"]
    if not is_plain:
        flags = [flag for flag, words in layout.flags.items() if fold(words) == fold(text)]
        flags += [flag for flag, words in layout.flags.items() if status_named(words) is wanted]
        if not flags or wanted is CopyStatus.OTHER:
            known = ", ".join(dict.fromkeys(layout.flags.values()))
            raise Refusal(f"the statuses of field {layout.tag} are {known} and Available")
        code, _, pattern = flags[0].partition(" ")
        if layout.flagged(item).get(code) != layout.flags[flags[0]]:
            values = (pattern, "1", "-1")
            texts[code] = [next((v for v in values if _is_value_of(v, pattern or "*")), "1")]
    return with_subfields(item, texts)


def _is_value_of(value: str, pattern: str) -> bool:
    return value.lstrip("-").isalnum() and fnmatchcase(value, pattern)


def _require_location(layout: CopyLayout) -> None:
    if not layout.location:
        raise Refusal(
            f"the layout of field {layout.tag} has no subfield for a location; name one under"
            f" [copies.{layout.tag}] in tms.toml"
        )


def _with_text(field: Field, codes: str, text: str) -> Field:
    """Put a text in place of the subfields with these codes. Each word stays in its own."""
    joints = {"c": ", "} if codes == "bc" else {}
    return with_line(field, Wording(codes, joints=joints, is_punctuated=False, is_prose=True), text)


def _field_for(record: Record, copy: Copy, shelving: Shelving) -> Field:
    used = [tag for tag in shelving.layouts if any(record.tagged(tag))]
    has_852s = any(field.first("p") for field in record.tagged(_COPY))
    tags = used or ([] if has_852s else list(shelving.layouts))
    layout = shelving.layouts[tags[0]] if tags else None
    layout = layout or (builtin_layouts()["unimarc"] if record.is_unimarc else None)
    texts = map(
        one_line, (copy.library, copy.location, copy.call_number, copy.volume, copy.barcode)
    )
    if layout is None:
        return data_field(
            _COPY, "  ", [pair for pair in zip("bch3p", texts, strict=True) if pair[1]]
        )
    if copy.location and not copy.library:
        _require_location(layout)
    codes = (layout.library, layout.location, layout.call_number, layout.volume, layout.barcode)
    pairs = list(zip(codes, texts, strict=True))
    # A layout may have one subfield for both the library and the location, or none for a volume.
    if not layout.library:
        pairs[1] = (layout.location, pairs[1][1] or pairs[0][1])
    if not layout.volume:
        pairs[2] = (layout.call_number, f"{pairs[2][1]} {pairs[3][1]}".strip())
    return data_field(layout.tag, "  ", [(own[0], text) for own, text in pairs if own and text])
