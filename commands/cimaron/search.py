"""Answering a request from a catalogue, and helping with one that finds nothing."""

import re
from contextlib import suppress

from pyroaring import BitMap

from commands.cimaron import messages
from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.parser import EarlierSet, Operand, TypedKey, parse
from commands.cimaron.sets import Sets
from commands.cimaron.tokens import OPERATORS, quoted
from store import BadKey, Catalog, DamagedIndex, ResultList, evaluate, fold, sentence
from tms import Block, Table

_MOST_KEYS_EXPLAINED = 3
_MOST_WORDS_SUGGESTED = 8
_WORD_INDEXES = ("AU", "SU", "TW")


def search(catalog: Catalog, request: str, sets: Sets) -> ResultList:
    """Return the records that satisfy a request. Raises `Diagnostic`."""

    def find(operand: Operand) -> "BitMap | ResultList":
        if isinstance(operand, EarlierSet):
            return sets.result(operand, catalog.info)
        try:
            return operand.key.find(catalog)
        except BadKey as error:
            raise Diagnostic("DM3", operand.place, sentence(error)) from None
        except DamagedIndex as error:
            name = f"{catalog.info.code}{operand.key.index_code}1"
            raise Diagnostic("DM7", operand.place, sentence(error), name) from error

    return evaluate(catalog, parse(request, catalog.info.indexes), find)


def explain_nothing(catalog: Catalog, result: ResultList) -> list[Block]:
    """Return the lines that say why a request found no records."""
    counts = [(one.key, count) for one, count in result.counts.items() if isinstance(one, TypedKey)]
    missed = [key for key, count in counts if not count]
    if not missed and len(counts) > 1:
        rows = [(quoted(key.index_code, key.text), f"{count:04}") for key, count in counts]
        return [messages.EACH_KEY_FOUND, _counted(rows)]
    blocks: list[Block] = []
    for at, (index, text, _) in enumerate(missed):
        nearest = catalog.nearest(index, text) if at < _MOST_KEYS_EXPLAINED else []
        rows = [(quoted(index, entry.spelling), f"{entry.records:04}") for entry in nearest]
        heading = messages.NEAREST if rows else messages.FOUND_NOTHING
        blocks += [heading.format(key=quoted(index, text)), _counted(rows)]
        if index in ("SU", "TW"):
            for term in catalog.thesaurus.better_than(text):
                blocks.append(messages.PREFERRED.format(key=quoted("SU", term.name)))
    return blocks


def listed(result: ResultList) -> ResultList:
    """Return the records that CIMARON2 lists. For ALL EXCEPT, these are the exceptions."""
    return result if result.exceptions is None else ResultList(result.exceptions)


def _counted(rows: list[tuple[str, str]]) -> Table:
    return Table([("", *row) for row in rows], stretch=1, right=[2])


def suggest(catalog: Catalog, typed: str) -> str:
    """Return a valid request made of words typed without keys: if possible, one that finds
    something.
    """
    valid = []
    for request in _readings(
        typed, [code for code in _WORD_INDEXES if code in catalog.info.indexes]
    ):
        with suppress(Diagnostic):
            if listed(search(catalog, request, Sets())):
                return request
            valid.append(request)
    return valid[0] if valid else ""


def _readings(typed: str, indexes: list[str]) -> list[str]:
    def anywhere(text: str) -> str:
        return " OR ".join(quoted(index, text) for index in indexes)

    def with_apostrophes(key: re.Match[str]) -> str:
        return quoted(key[1].upper(), key[2])

    bare_key = r"\b([A-Za-z]{2})/(.+?)(?=\s*(?:[()]|$)|\s+(?:AND|OR|NOT)[\s(]+(?:NOT|\w\w/))"
    words = [word for word in re.split(r"[\s()]+", typed) if fold(word) not in ("", *OPERATORS)]
    words = words[:_MOST_WORDS_SUGGESTED]
    return [
        re.sub(bare_key, with_apostrophes, typed, flags=re.IGNORECASE),
        anywhere(" ".join(words)),
        " AND ".join(f"({anywhere(word)})" for word in words),
    ]
