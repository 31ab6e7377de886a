"""The values that an element has in a slab."""

import re

import numpy as np

from store.indexes.runs import Numbers
from store.scanning.elements import ANY, LEADER, LENGTH, Element, Fixed, Variable
from store.slabs.slab import LEADER_BYTES, Slab
from store.slabs.values import Values


def values_of(slab: Slab, element: Element) -> Values:
    if element not in slab.picked:
        slab.picked[element] = (
            _fixed(slab, element) if isinstance(element, Fixed) else _variable(slab, element)
        )
    return slab.picked[element]


def _tagged(slab: Slab, pattern: str) -> Numbers:
    if pattern.isdigit() and len(pattern) == 3:
        return np.flatnonzero(slab.tags == int.from_bytes(pattern.encode()))
    wanted = re.compile(".*" if pattern == ANY * 3 else pattern.replace(ANY, "."), re.IGNORECASE)
    tags = [tag for tag in np.unique(slab.tags).tolist() if wanted.fullmatch(slab.tag_name(tag))]
    return np.flatnonzero(np.isin(slab.tags, tags))


def _variable(slab: Slab, element: Variable) -> Values:
    places = _tagged(slab, element.tag)
    fields = slab.fields(places)
    has_subfields = slab.has_subfields(places, fields)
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


def _fixed(slab: Slab, element: Fixed) -> Values:
    every = np.arange(len(slab))
    if element.tag == LENGTH:
        return Values.of(every, map(str, slab.lengths().tolist()))
    if element.tag == LEADER:
        whole = Values.cut(every, slab.data, slab.beginnings, slab.beginnings + LEADER_BYTES)
    else:
        whole = values_of(slab, Variable(element.tag, codes=element.code))
    if element.stop is None:
        return whole
    if whole.data.isascii():
        starts = np.minimum(whole.starts + element.start, whole.stops)
        stops = np.minimum(whole.starts + element.stop, whole.stops)
        return Values.cut(whole.owners, whole.data, starts, stops).where(starts < stops)
    parts = [text[element.start : element.stop] for text in whole.as_stored()]
    return Values.of(whole.owners, parts).where(np.array(list(map(bool, parts))))
