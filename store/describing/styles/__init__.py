"""A work as an entry of a bibliography, in plain text: APA 7, MLA 9 or Chicago 17.

Titles keep the capitals that the record gives them, since no rule can tell a name from a word.
The styles are our own, since citeproc-py, the one kept CSL processor for Python, gets forenames
and editors wrong under today's CSL styles, and those styles are licensed share-alike.

apa, mla, chicago   the styles
phrases             what they share
filing              the order of a list of references
references          such a list as a whole
"""

from collections.abc import Callable
from functools import partial

from store.describing.books import kind_of
from store.describing.cited import CitedWork
from store.describing.description import Description
from store.describing.styles import apa, chicago, mla
from store.describing.styles.phrases import sentences


def _entry(style: Callable[[CitedWork], str], work: Description) -> str:
    return sentences(work.title) if kind_of(work.record) else style(CitedWork(work))


STYLES: dict[str, Callable[[Description], str]] = {
    "APA": partial(_entry, apa.entry),
    "MLA": partial(_entry, mla.entry),
    "CHICAGO": partial(_entry, chicago.entry),
}
"""For each style of citation, the function that writes a work's entry."""
