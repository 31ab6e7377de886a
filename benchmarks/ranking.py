"""Compare RANK with SQLite's FTS5: how well it ranks, and on a large catalogue how quickly.

Usage: python -m benchmarks.ranking FOLDER [MARC_FILE...]

FOLDER has the Cranfield and CISI collections, in `cranfield` and `cisi`.
"""

import sqlite3
import sys
import tempfile
from collections.abc import Callable, Iterable
from contextlib import closing
from pathlib import Path
from statistics import mean

from benchmarks.judged import Collection, ndcg, read_collections
from benchmarks.tables import Row, median_milliseconds, print_table
from commands.intrex.evaluation import Search, carry_out
from commands.intrex.grammar import Node, PartKind, Ranked, RequestParser
from store.catalog import Catalog
from store.describing.books import as_book
from store.indexes.definitions import builtin_definitions
from store.library import Library
from store.loading.load import Options, load
from store.words.ranking import score_words, significant_words
from store.words.terms import terms_of

_TURNS = 51
_SUBJECT = "united states history"
_RANKED = {
    "common": "social history women labor united states nineteenth century industrial cities",
    "rare": "psychoanalysis dreams hysteria neurosis therapy unconscious memory childhood trauma"
    " anxiety",
}
_BEST_TEN = "SELECT rowid FROM texts WHERE texts MATCH ? ORDER BY rank LIMIT 10"


def main(folder: Path, marc_files: list[Path]) -> None:
    with tempfile.TemporaryDirectory() as scratch, closing(Library(Path(scratch))) as library:
        rows = [_quality(library, collection) for collection in read_collections(folder)]
        print_table("nDCG@10", "FTS5", rows)
        if marc_files:
            size = load(library, "BOOKS", marc_files, builtin_definitions()).size
            with library.reading("BOOKS") as catalog:
                print_table(f"{size:,} records, ms", "FTS5", _speed(catalog))


def _quality(library: Library, collection: Collection) -> Row:
    path = library.folder / "collection.ris"
    entries = (
        f"TY  - JOUR\nTI  - {one.title or one.number}\nAB  - {one.abstract}\nER  - \n"
        for one in collection.documents
    )
    path.write_text("".join(entries))
    load(library, "JUDGED", [path], builtin_definitions(), Options(replace=True))
    texts = ((one.number, f"{one.title} {one.abstract}") for one in collection.documents)
    with library.reading("JUDGED") as catalog, closing(_fts5(texts)) as peer:

        def score(best: Callable[[str], list[int]]) -> float:
            return mean(ndcg(best(query), relevant) for query, relevant in collection.queries)

        return Row(
            f"{collection.name}, {len(collection.queries)} requests",
            score(lambda query: score_words(catalog, query).documents[:10].tolist()),
            score(lambda query: [number for (number,) in peer.execute(_BEST_TEN, (_any(query),))]),
        )


def _speed(catalog: Catalog) -> list[Row]:
    texts = (
        (number, "\n".join(term.text for term in terms_of(as_book(record))))
        for number, record in catalog.records(catalog.everything())
    )
    with closing(_fts5(texts)) as peer:

        def row(label: str, kind: PartKind, node: Node, query: str, words: str) -> Row:
            search = Search({kind: node})
            ours, theirs = median_milliseconds(
                lambda: len(carry_out(catalog, search)),
                lambda: peer.execute(query, (words,)).fetchall(),
                turns=_TURNS,
            )
            return Row(label, ours, theirs)

        subject = RequestParser(_SUBJECT).search(PartKind.SUBJECT)
        return [
            *(
                row(f"`s {_SUBJECT}`; FTS5 {does}", PartKind.SUBJECT, subject, query, _SUBJECT)
                for does, query in (
                    ("lists its hits", "SELECT rowid FROM texts WHERE texts MATCH ?"),
                    ("only counts them", "SELECT count(*) FROM texts WHERE texts MATCH ?"),
                )
            ),
            *(
                row(
                    f"RANK of ten {kind} words",
                    PartKind.RANK,
                    Ranked(words),
                    _BEST_TEN,
                    _any(words),
                )
                for kind, words in _RANKED.items()
            ),
        ]


def _fts5(texts: Iterable[tuple[int, str]]) -> sqlite3.Connection:
    db = sqlite3.connect(":memory:")
    db.execute("CREATE VIRTUAL TABLE texts USING fts5(text, tokenize = porter)")
    db.executemany("INSERT INTO texts (rowid, text) VALUES (?, ?)", texts)
    db.execute("INSERT INTO texts (texts) VALUES ('optimize')")
    db.commit()
    return db


def _any(words: str) -> str:
    """Return a query for any of the words, without the stop words that RANK leaves out."""
    return " OR ".join(f'"{word}"' for word in significant_words(words))


if __name__ == "__main__":
    if len(sys.argv) < 2:
        raise SystemExit(__doc__)
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
