"""Test collections in the SMART format, with people's judgements of what is relevant."""

import gzip
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple


class Document(NamedTuple):
    number: int
    title: str
    abstract: str
    authors: list[str]
    keywords: str


class Collection(NamedTuple):
    name: str
    documents: list[Document]
    queries: list[tuple[str, set[int]]]
    """Those that have relevant documents, each with their numbers."""


def read_collections(folder: Path) -> list[Collection]:
    return [
        _collection("Cranfield", folder / "cranfield", "cran.all.1400.gz", "cran.qry", "cranqrel"),
        _collection("CISI", folder / "cisi", "CISI.ALL.gz", "CISI.QRY", "CISI.REL"),
        _collection("CACM", folder / "cacm", "cacm.all.gz", "query.text", "qrels.text"),
    ]


def ndcg(ranked: Sequence[int], relevant: set[int], depth: int = 10) -> float:
    gains = [1 / math.log2(place + 2) for place in range(depth)]
    gained = sum(gain for gain, number in zip(gains, ranked, strict=False) if number in relevant)
    return gained / sum(gains[: len(relevant)])


def _collection(name: str, folder: Path, texts: str, queries: str, judgements: str) -> Collection:
    documents = [
        Document(number, _run_on(parts["T"]), _run_on(parts["W"]), parts["A"], _run_on(parts["K"]))
        for number, parts in _items(gzip.decompress((folder / texts).read_bytes()))
    ]
    relevant = defaultdict(set)
    for line in (folder / judgements).read_text().splitlines():
        query, document, *grades = line.split()
        if grades[:1] != ["-1"]:
            relevant[int(query)].add(int(document))
    # Cranfield's judgements number the queries by their position.
    asked = enumerate(
        (_run_on(parts["W"]) for _, parts in _items((folder / queries).read_bytes())), 1
    )
    return Collection(name, documents, [(text, relevant[at]) for at, text in asked if relevant[at]])


def _items(data: bytes) -> list[tuple[int, dict[str, list[str]]]]:
    """Return each item's number, and its lines by their tags."""
    items = []
    for item in re.split(r"(?m)^\.I ", data.decode("latin-1").replace("\r", ""))[1:]:
        number, *pieces = re.split(r"(?m)^\.([A-Z]) *$", item)
        parts: dict[str, list[str]] = defaultdict(list)
        for tag, text in zip(pieces[::2], pieces[1::2], strict=True):
            parts[tag] += filter(None, map(str.strip, text.splitlines()))
        items.append((int(number), parts))
    return items


def _run_on(lines: list[str]) -> str:
    return " ".join(" ".join(lines).split())
