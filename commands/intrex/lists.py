"""Lists of documents, and the ones that a user has in hand."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np
from propcache import cached_property

from commands.intrex.wording import RequestError
from store import ResultList
from store.indexes import EMPTY_ARRAY, IntArray
from store.words import Match, references

MOST_LISTS = 500
LONGEST_NAME = 60
MOST_REFERENCES, MOST_FOR_GUESTS = 8_000_000, 1_000_000  # of 8 bytes each
_MOST_WORDS = 1000
_OPERATIONS = {
    "AND": references.and_,
    "OR": references.or_,
    "NOT": references.not_,
    "AND NOT": references.and_not,
    "WITH": references.with_,
}


@dataclass(frozen=True, eq=False)
class ReferenceList:
    references: IntArray
    words: tuple[tuple[str, Match], ...] = ()
    """The words that were sought, for MATCH to show in bold."""
    ranking: IntArray = field(default_factory=lambda: EMPTY_ARRAY)
    """Documents, best first; some may since have left the list."""

    def __len__(self) -> int:
        return len(self.members)

    def __iter__(self) -> Iterator[int]:
        return iter(self.results())

    @cached_property
    def members(self) -> IntArray:
        return references.documents(self.references)

    def results(self) -> ResultList:
        """Return the ranked documents first, and the others from the highest number down."""
        ranked = self.ranking[references.are_among(self.ranking, self.members)]
        others = self.members[~references.are_among(self.members, np.sort(ranked))]
        return ResultList(np.append(ranked, others[::-1]).tolist())

    def combined(self, operator: str, other: "ReferenceList") -> "ReferenceList":
        words = self.words if "NOT" in operator else self.words + other.words
        return ReferenceList(
            _OPERATIONS[operator](self.references, other.references),
            tuple(dict.fromkeys(words))[:_MOST_WORDS],
            self.ranking if len(self.ranking) or "NOT" in operator else other.ranking,
        )

    def only(self, documents: Iterable[int] | IntArray) -> "ReferenceList":
        wanted = (
            documents if isinstance(documents, np.ndarray) else np.fromiter(documents, np.int64)
        )
        return replace(self, references=references.in_documents(self.references, np.sort(wanted)))

    def in_ranges(self, ranges: Iterable[int]) -> "ReferenceList":
        return replace(self, references=references.in_ranges(self.references, ranges))


class NamedLists:
    """The lists that a user has named. Case does not matter in a name."""

    def __init__(self, most_references: int = MOST_REFERENCES) -> None:
        self._most_references = most_references
        self._lists: dict[str, tuple[str, ReferenceList]] = {}

    def __contains__(self, name: str) -> bool:
        return _key(name) in self._lists

    def __getitem__(self, name: str) -> ReferenceList:
        if name not in self:
            raise RequestError("nam2", name=name[:LONGEST_NAME])
        return self._lists[_key(name)][1]

    def items(self) -> list[tuple[str, ReferenceList]]:
        return list(self._lists.values())

    def name_of(self, wanted: ReferenceList) -> str:
        return next((name for name, listed in self.items() if listed is wanted), "")

    def add(self, name: str, added: ReferenceList) -> None:
        held = sum(len(listed.references) + len(listed.ranking) for _, listed in self.items())
        if len(self._lists) >= MOST_LISTS or held > self._most_references:
            raise RequestError("nam1", lists=MOST_LISTS, references=self._most_references)
        self._lists[_key(name)] = name, added

    def emptied(self) -> "NamedLists":
        """Return an empty table with the same limit."""
        return NamedLists(self._most_references)

    def drop(self, name: str) -> None:
        del self._lists[_key(name)]


def _key(name: str) -> str:
    return name[:LONGEST_NAME].casefold()
