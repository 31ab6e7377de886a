"""How well FIND answers a patron's own words: subjects, names, classics and absent titles."""

import re
import time
import unicodedata
from collections.abc import Callable, Sequence
from contextlib import closing
from functools import partial
from itertools import chain, zip_longest
from pathlib import Path
from statistics import mean, median
from typing import NamedTuple

from benchmarks.tables import Row, print_table
from benchmarks.workspace import CODE, Workspace
from store import Catalog, Description, Library, Record
from store.finding import SearchState, heading_line, search
from store.finding.meaning.embedding import embed_headings, has_extra, remove_vectors
from store.loading.report import Observer
from store.ranking import score_words

_FIRST, _PAGE = 5, 10


class Topic(NamedTuple):
    words: str
    right_heading: re.Pattern[str]

    def is_met_by(self, record: Record) -> bool:
        headings = (subject.replace("--", " -- ") for subject in Description(record).subjects)
        return any(self.right_heading.search(_plain(heading)) for heading in headings)


def _plain(heading: str) -> str:
    return " ".join(unicodedata.normalize("NFC", heading).lower().split())


def topics(name: str = "everyday.txt") -> list[Topic]:
    lines = Path(__file__).with_name(name).read_text("utf-8").splitlines()
    parts = (line.split("|", 1) for line in lines if not line.startswith("#"))
    return [Topic(words, re.compile(pattern)) for words, pattern in parts]


def held_back() -> list[Topic]:
    return [*topics()[1::2], *topics("roundabout.txt")]


def compare(space: Workspace) -> None:
    space.load()
    with closing(Library(space.home / "catalogs")) as library, library.reading(CODE) as catalog:
        print_table("Everyday requests", "RANK", rows(catalog))
        if has_extra():
            without = held_back_figures(catalog)
            embed_headings(library, CODE, None, Observer())
            with_it = held_back_figures(catalog)
            remove_vectors(library, CODE)
            table = [Row(label, with_it[label], without[label]) for label in without]
            print_table("With `tms meaning`, held back", "Without", table)


def rows(catalog: Catalog) -> list[Row]:
    table = []
    for name, some in (("held back", held_back()), ("tuned on", topics()[::2])):
        ours, theirs = (_scores(catalog, some, partial(way, catalog)) for way in (found, _ranked))
        table.append(Row(f"A right book in the first five, {len(some)} {name}", ours[0], theirs[0]))
        table.append(Row("... precision at ten", ours[1], theirs[1]))
    return table


def held_back_figures(catalog: Catalog) -> dict[str, float]:
    some = held_back()
    listed = _scores(catalog, some, partial(found, catalog))
    followed = _scores(catalog, some, partial(_found_or_suggested, catalog))
    return {
        "A right book in the first five": listed[0],
        "... with suggestions followed": followed[0],
        "Precision at ten": listed[1],
        "... with suggestions followed too": followed[1],
        "A request, median ms of CPU": median(_cost(catalog, topic.words) for topic in some),
    }


def _cost(catalog: Catalog, words: str) -> float:
    began = time.process_time()
    found(catalog, words)
    return 1000 * (time.process_time() - began)


def _found_or_suggested(catalog: Catalog, words: str) -> list[int]:
    """For a line that lists nothing, take the list of each suggested subject in turn."""
    suggested = search({CODE: catalog}, SearchState(words)).suggested
    lists = [found(catalog, heading_line(subject.name)) for subject in suggested]
    in_turn = dict.fromkeys(filter(None, chain(*zip_longest(*lists))))
    return list(in_turn)[:_PAGE] or found(catalog, words)


def found(catalog: Catalog, words: str) -> list[int]:
    return list(search({CODE: catalog}, SearchState(words)).hits.lists[CODE][:_PAGE])


def _ranked(catalog: Catalog, words: str) -> list[int]:
    return list(map(int, score_words(catalog, words).numbers[:_PAGE]))


def _scores(
    catalog: Catalog, some: Sequence[Topic], first_page: Callable[[str], list[int]]
) -> tuple[float, float]:
    pages = [
        [topic.is_met_by(record) for _, record in catalog.records(first_page(topic.words))]
        for topic in some
    ]
    return mean(any(page[:_FIRST]) for page in pages), mean(sum(page) / _PAGE for page in pages)
