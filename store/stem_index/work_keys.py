"""Numbers that the editions of a work share, so that they are found quickly.

A record's key is a checksum of the beginnings of the `maker` and the `title` of its
`store.sameness.works.Work`, cut from a whole batch at once. A record with a uniform title has a
second key, for its `stated` title, which links it to the editions that have only that. Different
works may share a key too: only `store.sameness.degrees` can tell.
"""

import re
from collections.abc import Mapping
from zlib import crc32

import numpy as np

from store.batches.phrases import Phrases
from store.batches.values import Values
from store.describing.tags import MARC21
from store.indexes.definitions import FieldSource
from store.indexes.headings import headings_in
from store.indexes.runs import DETAIL_BITS, EMPTY_RUN, Run, joined
from store.record import Field
from store.sameness.work_titles import AFTER_THE_TITLE, bare_title, work_named_by
from store.stem_index.keys import WORKS, WORKS_AS_STATED

_TITLE = FieldSource(MARC21["title"].tag, "a", nonfiling=2)
_MAKER = FieldSource(" ".join(MARC21["author"].tags), MARC21["author"].codes)
_SUBTITLE = re.compile(f"(?:{AFTER_THE_TITLE})[^\x1e]*".encode())
# Two catalogers may end a title proper at different words, but seldom this early.
_FIRST_WORDS = 3
# A person's name may be fuller in one record, or spelled otherwise. A longer name is a body's.
_FIRST_LETTERS, _MOST_WORDS_OF_A_PERSON = 4, 4


def work_run(phrases: Phrases) -> Run:
    """Return the postings of the records that have a title, and a maker or a uniform title."""
    titles = _firsts(headings_in(phrases, _TITLE).filed)
    titles = Values(titles.owners, _SUBTITLE.sub(b"", titles.data))
    makers = _folded(_firsts(headings_in(phrases, _MAKER).filed))
    stated = _keys(_folded(titles), makers)

    fields = reversed(list(phrases.fields(MARC21["uniform title"].tags)))  # so the first wins
    uniform = {owner: Field(tag, value) for owner, tag, value in fields}
    named = {owner: title for owner, field in uniform.items() if (title := work_named_by(field))}
    makers |= {owner: "" for owner in named if uniform[owner].tag in MARC21["main entry"].tags}
    keys = stated | _keys(
        _folded(Values.of(np.array(list(named), np.int64), named.values())), makers
    )

    second_keys = {owner: key for owner, key in stated.items() if key != keys[owner]}
    return joined([_run(WORKS, keys), _run(WORKS_AS_STATED, second_keys)])


def _firsts(values: Values) -> Values:
    return values.where(np.diff(values.owners, prepend=-1) > 0)


def _folded(values: Values) -> dict[int, str]:
    return dict(zip(values.owners.tolist(), values.folded().decode().split("\n"), strict=False))


def _keys(titles: Mapping[int, str], makers: Mapping[int, str]) -> dict[int, int]:
    return {owner: _key(titles[owner], makers[owner]) for owner in titles.keys() & makers.keys()}


def _key(title: str, maker: str) -> int:
    words = bare_title(title, maker).split()[:_FIRST_WORDS]
    name = maker[:_FIRST_LETTERS] if maker.count(" ") < _MOST_WORDS_OF_A_PERSON else maker
    return crc32(" ".join([name, *words]).encode())


def _run(name: str, keys: Mapping[int, int]) -> Run:
    if not keys:
        return EMPTY_RUN
    postings = sorted(owner << DETAIL_BITS | key for owner, key in keys.items())
    return Run(f"{name}\n".encode(), np.array([len(postings)]), np.array(postings))
