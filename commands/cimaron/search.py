"""Answering a request from a catalogue, and helping with one that finds nothing."""

import operator
import re
from contextlib import suppress
from dataclasses import dataclass, field
from functools import reduce

from commands.cimaron import messages
from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.parser import EarlierSet, Key, Node, Not, Operation, parse
from commands.cimaron.sets import Sets
from commands.cimaron.tokens import OPERATORS, quoted
from store.errors import BadKey, DamagedIndex, sentence
from store.folding import fold
from store.results import ResultSet
from tms import Block, Catalog, Table

_MOST_KEYS_EXPLAINED = 3
_MOST_WORDS_SUGGESTED = 8
_WORD_INDEXES = ("AU", "SU", "TW")


@dataclass(slots=True)
class Answer:
    result: ResultSet
    counts: dict[Key, int] = field(default_factory=dict)
    """How many records each key found."""


def search(catalog: Catalog, request: str, sets: Sets) -> Answer:
    """Raises `Diagnostic`."""
    counts: dict[Key, int] = {}
    return Answer(_evaluate(parse(request, catalog.info.indexes), catalog, sets, counts), counts)


def _evaluate(node: Node, catalog: Catalog, sets: Sets, counts: dict[Key, int]) -> ResultSet:
    match node:
        case Key():
            found = _look_up(catalog, node)
            counts[node] = len(found.numbers)
            return found
        case EarlierSet():
            return sets.result(node, catalog.info)
        case Not():
            return ~_evaluate(node.operand, catalog, sets, counts)
        case Operation():
            combine = operator.and_ if node.operator == "AND" else operator.or_
            return reduce(combine, (_evaluate(one, catalog, sets, counts) for one in node.operands))


def _look_up(catalog: Catalog, key: Key) -> ResultSet:
    find = catalog.find_entry if key.is_whole_entry else catalog.find
    try:
        return ResultSet(find(key.index, key.text))
    except BadKey as error:
        raise Diagnostic("DM3", key.place, sentence(error)) from None
    except DamagedIndex as error:
        name = f"{catalog.info.code}{key.index}1"
        raise Diagnostic("DM7", key.place, sentence(error), name) from error


def explain_nothing(catalog: Catalog, answer: Answer) -> list[Block]:
    """Why a request found no records."""
    missed = [key for key, count in answer.counts.items() if not count]
    if not missed and len(answer.counts) > 1:
        rows = [
            (quoted(key.index, key.text), f"{count:04}") for key, count in answer.counts.items()
        ]
        return [messages.EACH_KEY_FOUND, _counted(rows)]
    blocks: list[Block] = []
    for at, key in enumerate(missed):
        nearest = catalog.nearest(key.index, key.text) if at < _MOST_KEYS_EXPLAINED else []
        rows = [(quoted(key.index, entry.spelling), f"{entry.records:04}") for entry in nearest]
        heading = messages.NEAREST if rows else messages.FOUND_NOTHING
        blocks += [heading.format(key=quoted(key.index, key.text)), _counted(rows)]
        for term in catalog.thesaurus.better_than(key.text) if key.index in ("SU", "TW") else ():
            blocks.append(messages.PREFERRED.format(key=quoted("SU", term.name)))
    return blocks


def _counted(rows: list[tuple[str, str]]) -> Table:
    return Table([("", *row) for row in rows], stretch=1, right=[2])


def suggest(catalog: Catalog, typed: str) -> str:
    """A valid request made of words typed without keys: if possible, one that finds something."""
    valid = []
    for request in _readings(
        typed, [code for code in _WORD_INDEXES if code in catalog.info.indexes]
    ):
        with suppress(Diagnostic):
            if search(catalog, request, Sets()).result.numbers:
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
