"""The values that an element has in a batch."""

import re

import numpy as np

from store.batches.arrays import IntArray
from store.batches.batch import RecordBatch
from store.batches.values import Values
from store.record import LEADER_BYTES
from store.scanning.elements import ANY, LEADER, LENGTH, Element, Fixed, Variable


def values_of(batch: RecordBatch, element: Element) -> Values:
    if element not in batch.picked:
        batch.picked[element] = (
            _fixed(batch, element) if isinstance(element, Fixed) else _variable(batch, element)
        )
    return batch.picked[element]


def _tagged(batch: RecordBatch, pattern: str) -> IntArray:
    if pattern.isdigit() and len(pattern) == 3:
        return np.flatnonzero(batch.tags == int.from_bytes(pattern.encode()))
    wanted = re.compile(".*" if pattern == ANY * 3 else pattern.replace(ANY, "."), re.IGNORECASE)
    tags = [tag for tag in np.unique(batch.tags).tolist() if wanted.fullmatch(batch.tag_name(tag))]
    return np.flatnonzero(np.isin(batch.tags, tags))


def _variable(batch: RecordBatch, element: Variable) -> Values:
    places = _tagged(batch, element.tag)
    fields = batch.fields(places)
    has_subfields = batch.has_subfields(places, fields)
    if element.indicators != ANY * 2:
        wanted = has_subfields
        for at, indicator in enumerate(element.indicators):
            found = fields.array[np.minimum(fields.starts + at, fields.stops)]
            wanted = wanted & ((found == ord(indicator)) | (indicator == ANY))
        fields, has_subfields = fields.where(wanted), has_subfields[wanted]
    within, codes, stops = fields.subfields()
    if element.codes:
        spellings = list((element.codes + element.codes.upper()).encode())
        wanted = np.isin(fields.array[codes], spellings) | (ANY in element.codes)
        wanted &= has_subfields[within]
        return Values.cut(
            fields.owners[within[wanted]], fields.data, codes[wanted] + 1, stops[wanted]
        )
    keep, starts = np.ones(len(fields.data), bool), fields.starts[has_subfields]
    keep[codes[has_subfields[within] & (codes < stops)]] = False
    keep[starts] = keep[starts + 1] = keep[starts + 2] = False
    return Values(fields.owners, fields.array[keep].tobytes())


def _fixed(batch: RecordBatch, element: Fixed) -> Values:
    every = np.arange(len(batch))
    if element.tag == LENGTH:
        return Values.of(every, map(str, batch.lengths().tolist()))
    if element.tag == LEADER:
        whole = Values.cut(every, batch.data, batch.beginnings, batch.beginnings + LEADER_BYTES)
    else:
        whole = values_of(batch, Variable(element.tag, codes=element.code))
    if element.stop is None:
        return whole
    if whole.data.isascii():
        starts = np.minimum(whole.starts + element.start, whole.stops)
        stops = np.minimum(whole.starts + element.stop, whole.stops)
        return Values.cut(whole.owners, whole.data, starts, stops).where(starts < stops)
    parts = [text[element.start : element.stop] for text in whole.as_stored()]
    return Values.of(whole.owners, parts).where(np.array(list(map(bool, parts))))
