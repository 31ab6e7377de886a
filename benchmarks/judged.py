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


class Collection(NamedTuple):
    name: str
    documents: list[Document]
    queries: list[tuple[str, set[int]]]
    """Those that have relevant documents, each with their numbers."""


def read_collections(folder: Path) -> list[Collection]:
    return [
        _collection("Cranfield", folder / "cranfield", "cran.all.1400.gz", "cran.qry", "cranqrel"),
        _collection("CISI", folder / "cisi", "CISI.ALL.gz", "CISI.QRY", "CISI.REL"),
    ]


def ndcg(ranked: Sequence[int], relevant: set[int], depth: int = 10) -> float:
    gains = [1 / math.log2(place + 2) for place in range(depth)]
    gained = sum(gain for gain, number in zip(gains, ranked, strict=False) if number in relevant)
    return gained / sum(gains[: len(relevant)])


def _collection(name: str, folder: Path, texts: str, queries: str, judgements: str) -> Collection:
    documents = [
        Document(number, parts["T"], parts["W"])
        for number, parts in _items(gzip.decompress((folder / texts).read_bytes()))
    ]
    relevant = defaultdict(set)
    for line in (folder / judgements).read_text().splitlines():
        query, document, grade, *_ = line.split()
        if grade != "-1":
            relevant[int(query)].add(int(document))
    # Cranfield's judgements number the queries by their position.
    asked = enumerate((parts["W"] for _, parts in _items((folder / queries).read_bytes())), 1)
    return Collection(name, documents, [(text, relevant[at]) for at, text in asked if relevant[at]])


def _items(data: bytes) -> list[tuple[int, dict[str, str]]]:
    items = []
    for item in re.split(r"(?m)^\.I ", data.decode("latin-1").replace("\r", ""))[1:]:
        number, *pieces = re.split(r"(?m)^\.([A-Z]) *$", item)
        parts: dict[str, str] = defaultdict(str)
        for tag, text in zip(pieces[::2], pieces[1::2], strict=True):
            parts[tag] = " ".join([*parts[tag].split(), *text.split()])
        items.append((int(number), parts))
    return items
