"""MARC-in-JSON, a record a line."""

import json

from store.record import Field, Record


def _content(field: Field) -> object:
    if field.is_control:
        return field.value
    subfields = [{code: text} for code, text in field.subfields]
    return {"ind1": field.indicators[0], "ind2": field.indicators[1], "subfields": subfields}


def encode(record: Record) -> bytes:
    fields = [{field.tag: _content(field)} for field in record.fields]
    line = json.dumps({"leader": record.leader, "fields": fields}, ensure_ascii=False)
    return line.encode() + b"\n"
