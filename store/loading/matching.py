"""Which held record each record of a file is a version of.

Most are known at once, as they have not changed or their 001 is new. The others wait for the end
of the file, because a shared 001 proves little by itself: many files number from 1. So the file's
numbers are judged by how all its records agree with those that share them. The held records of one
origin are judged together, since a catalogue may hold several libraries' numberings.
"""

from array import array
from collections import Counter, defaultdict, deque
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from itertools import chain

from propcache import cached_property
from pyroaring import BitMap

from store.formats.provenance import (
    Provenance,
    has_own_number,
    has_telling_number,
    is_listed,
    is_row,
    provenance_of,
)
from store.loading.echoes import Echoes
from store.loading.held import Held, HeldRecords
from store.loading.preparing import Prepared
from store.loading.relisting import corrected_rows
from store.loading.waiting import Arrival, Rival, WaitingList
from store.loading.writer import CatalogWriter
from store.record import Record
from store.sameness.degrees import Kinship, kinship
from store.sameness.facts import Version


@dataclass(slots=True)
class _Votes:
    """How the held records of one origin compare with the file's that have their numbers."""

    agreeing: int = 0
    differing: int = 0
    has_strangers: bool = False


class Matcher:
    def __init__(
        self,
        editor: CatalogWriter,
        held: HeldRecords,
        echoes: Echoes,
        *,
        is_poorer: bool,
        trusts_numbers: bool,
        takes_old_versions: bool,
        remaps: bool,
    ) -> None:
        """Begin on a file. `remaps` says that its ISIS fields may now become other MARC fields."""
        self._editor, self._held, self._echoes = editor, held, echoes
        self._is_poorer, self._trusts_numbers = is_poorer, trusts_numbers
        self._takes_old_versions, self._remaps = takes_old_versions, remaps
        self._votes = defaultdict[int, _Votes](_Votes)
        self._passed_over = BitMap()  # the other rivals of the unchanged records
        self._is_familiar = False
        self.waiting = WaitingList(editor.indexing.scratch)
        self.versions: Collection[int] = ()
        """The loads that are known to have been of earlier versions of this file."""
        self.outdated = 0
        """How many records were only exports of a state that the catalogue has left behind."""

    def meet(self, item: Prepared) -> Arrival | None:
        """Compare a record with those that have its 001. None means that it brings nothing new."""
        twin, numbers = self._held.with_identifier(item.identifier, item.data)
        if twin:
            self._claim_unchanged(twin, numbers)
            return None
        if item.identifier and not (numbers or self._is_poorer):
            return Arrival(item)
        new = self._record_of(item)
        if self._is_poorer and item.identifier and not is_row(new):
            numbers = [*dict.fromkeys(numbers + self._held.exported_as(new.control("001").strip()))]
        rivals = list(map(self._held.get, numbers))
        if echoed := self._echoed(new, rivals, item.position):
            self._claim_unchanged(echoed, numbers)
            return None
        version = Version(new)
        compared = [
            Rival(rival.number, rival.origin, _kinship(version, rival))
            for rival in rivals
            if _may_be_meant(new, rival)
        ]
        is_local = not item.identifier or is_row(new) or provenance_of(new) is Provenance.FILE
        return Arrival(item, compared, is_local and not item.is_deletion)

    def reserve(self, number: int) -> None:
        """Keep a held record for some rows of the file that are known to be its own."""
        self._claim_unchanged(number, ())

    def _record_of(self, item: Prepared) -> Record:
        record = self._held.restore(item.data)
        assert record
        return record

    def _claim_unchanged(self, number: int, others: Iterable[int]) -> None:
        self._held.claimed.add(number)
        self._votes[self._editor.origin_of(number)].agreeing += 1
        self._passed_over.update(other for other in others if other != number)

    def _echoed(self, new: Record, rivals: list[Held], position: int) -> int | None:
        """Return the held record of which this is only an export, as it is or as it once was."""
        if new.original and self._remaps:
            return None
        if not new.identifier and (key := self._echoes.key_of(new)):
            twins = self._by_content[key]
            while twins and twins[0] in self._held.claimed:
                twins.popleft()
            rivals = [self._held.get(twins[0])] if twins else []
        elif new.original and self._held.is_unclaimed(position):
            rivals = [*rivals, self._held.get(position)]  # an exported MFN is the number
        for rival in rivals:
            present = [rival.ours] if self._is_poorer and rival.ours else rival.versions
            if any(self._echoes.is_echo(new, rival.number, version) for version in present):
                return rival.number
        for rival in () if self._takes_old_versions else rivals:
            earlier = self._held.earlier_versions(rival.number, for_poorer=self._is_poorer)
            for version in chain(rival.versions[1:], earlier):
                if self._echoes.is_echo(new, rival.number, version):
                    self.outdated += version is not rival.filed or not is_listed(version)
                    return rival.number
        return None

    @cached_property
    def _by_content(self) -> defaultdict[int | None, deque[int]]:
        """The held records that an export would leave without an identifier, by `Echoes.key_of`."""
        is_isis = self._echoes.is_isis  # an exchange file has no MFNs
        numbers = self._held.everything() if is_isis else self._held.without_identifiers()
        found = defaultdict[int | None, deque[int]](deque)
        for held in map(self._held.get, numbers):
            for version in chain(held.versions, self._held.earlier_versions(held.number)):
                found[self._echoes.key_of(version)].append(held.number)
        return found

    def settle(self, twin_loads: list[int]) -> None:
        """Match the records that waited. `twin_loads` are the earlier loads of this very file."""
        self._count_votes()
        self._match_by_number(Kinship.SAME, twin_loads)
        if rows := array(
            "I", (at for at, row in self.waiting.unmatched() if row.is_known_by_content)
        ):
            self._match_by_content(rows)
        self._match_by_number(Kinship.NONE, twin_loads)
        if twin_loads:
            self._match_in_order(twin_loads)

    def _count_votes(self) -> None:
        rivals = defaultdict(BitMap, {Kinship.NONE: self._passed_over.copy()})
        agreeing, differing = sum(votes.agreeing for votes in self._votes.values()), 0
        for arrival in self.waiting:
            if arrival.rivals and not arrival.is_bare_deletion:
                agrees = any(rival.kinship is Kinship.SAME for rival in arrival.rivals)
                agreeing, differing = agreeing + agrees, differing + (not agrees)
                for rival in arrival.rivals:
                    rivals[rival.kinship].add(rival.number)
        self._is_familiar = agreeing > differing
        # A held record votes once, by the closest of the records that have its number.
        counted = self._held.claimed.copy()
        for closest in sorted(rivals, reverse=True):
            for number in rivals[closest] - counted:
                votes = self._votes[self._editor.origin_of(number)]
                votes.agreeing += closest is Kinship.SAME
                votes.differing += closest is not Kinship.SAME
                votes.has_strangers |= closest is Kinship.NONE
            counted |= rivals[closest]

    def _is_vouched_for(self, origin: int) -> bool:
        """Return whether the file's numbers are those of the held records of this origin."""
        votes = self._votes[origin]
        return votes.agreeing >= max(votes.differing, 1)

    def _may_replace(self, arrival: Arrival, rival: Rival) -> bool:
        votes = self._votes[rival.origin]
        if arrival.is_bare_deletion:  # it has only the rest of its file to speak for it
            is_the_only_one = len(arrival.rivals) == 1 and not votes.differing
            return self._is_vouched_for(rival.origin) or is_the_only_one
        if self._is_vouched_for(rival.origin):
            return rival.kinship >= Kinship.POSSIBLE
        is_undecided = votes.differing <= 1 or (self._is_familiar and not votes.has_strangers)
        return is_undecided and rival.kinship >= Kinship.LIKELY

    def _match_by_number(self, least: Kinship, twin_loads: list[int]) -> None:
        """Match the likeliest pairs first: those of the best vouched origin, then the closest."""
        by_rank = defaultdict[tuple[int, Kinship], tuple["array[int]", "array[int]"]](
            lambda: (array("I"), array("I"))
        )
        for place, arrival in self.waiting.unmatched():
            for rival in arrival.rivals:
                if rival.kinship >= least and (
                    self._may_replace(arrival, rival)
                    or rival.origin in twin_loads
                    or (self._trusts_numbers and least is Kinship.NONE)
                ):
                    places, numbers = by_rank[self._votes[rival.origin].agreeing, rival.kinship]
                    places.append(place)
                    numbers.append(rival.number)
        for rank in sorted(by_rank, reverse=True):
            for place, number in zip(*by_rank[rank], strict=True):
                if not self.waiting.matches[place] and number not in self._held.claimed:
                    self._match(place, number)

    def _match_by_content(self, rows: Sequence[int]) -> None:
        renumbered = {rival.origin for row in rows for rival in self.waiting[row].rivals}
        left = self._held.without_identifiers() | self._held.of_origins(renumbered)
        again = Counter({origin: votes.agreeing for origin, votes in self._votes.items()})
        records = (self._record_of(self.waiting[row].item) for row in rows)
        matches = corrected_rows(
            self._editor, self._held, records, len(rows), left, again, self.versions
        )
        for at, number in matches.items():
            self._match(rows[at], number)

    def _match_in_order(self, twin_loads: list[int]) -> None:
        """Match a file that is read again with another encoding or mapping, and looks different."""
        places = array(
            "I", (at for at, row in self.waiting.unmatched() if not row.item.is_deletion)
        )
        left = self._held.of_origins(twin_loads if places else ())
        if len(left) == len(places):
            for place, number in zip(places, left, strict=True):
                self._match(place, number)

    def _match(self, place: int, number: int) -> None:
        self.waiting.matches[place] = number
        self._held.claimed.add(number)

    def origin(self) -> int | None:
        """Return the origin whose numbering the file goes on with, if it goes on with any."""
        vouched = filter(self._is_vouched_for, list(self._votes))
        counts = Counter({origin: self._votes[origin].agreeing for origin in vouched})
        counts.update(self._editor.origin_of(match) for match in self.waiting.matches if match)
        return next((origin for origin, _ in counts.most_common(1)), None)


def _may_be_meant(new: Record, held: Held) -> bool:
    """An order to delete has nothing to compare, so it must come from the same kind of source."""
    if not (new.is_bare_deletion and held.filed):
        return True
    return provenance_of(new) is provenance_of(held.filed)


def _kinship(new: Version, held: Held) -> Kinship:
    if not held.filed:
        return Kinship.SAME  # loading it again is how a damaged record is mended
    if new.record.is_bare_deletion:
        return Kinship.POSSIBLE
    if provenance_of(new.record) is provenance_of(held.filed) is Provenance.REFERENCE:
        return Kinship.SAME  # a DOI, a PMID or the like
    versions = list(map(Version, held.versions))
    found = max(kinship(new, version) for version in versions)
    if not has_own_number(new.record):
        is_telling = found is Kinship.POSSIBLE and has_telling_number(new.record, held.filed)
        return Kinship.LIKELY if is_telling else found
    # No file can vouch for a number that every catalogue gives to a record of its own.
    has_other_copies = any(new.has_other_copies(version) for version in versions)
    return Kinship.NONE if found is Kinship.POSSIBLE or has_other_copies else found
