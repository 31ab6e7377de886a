"""Bringing a held record up to date with its file's new version. What people did to it stays."""

import re
from dataclasses import replace
from enum import Enum

from store.amending.combining import contribution_of
from store.amending.merging import Conflict, merge
from store.amending.numbering import moved_to
from store.amending.overlaying import marks_of, overlaid
from store.describing.copies import shelving_of
from store.describing.description import Description
from store.formats.provenance import is_listed
from store.loading.echoes import Echoes, content_of
from store.loading.held import Held, HeldRecords
from store.loading.report import Disagreement, Dispute, Summary
from store.loading.writer import CatalogWriter
from store.record import Record
from store.sameness.copies import Signs, signs_of
from store.storage.bases import as_deleted
from store.storage.compression import checksum_of
from store.storage.history import last_edit_of


class Effect(Enum):
    """What became of a record of the file. Those that leave the catalogue as it was say why."""

    REPLACED = "replaced"
    MERGED = "merged"
    OVERLAID = "overlaid"
    CORRECTED = "corrected"
    DELETED = "deleted"
    UNCHANGED = "unchanged"
    OLDER = "older"
    SUPERSEDED = "superseded"
    POORER = "poorer"
    LACKING = "lacking"


class Updater:
    def __init__(
        self,
        editor: CatalogWriter,
        held: HeldRecords,
        echoes: Echoes,
        summary: Summary,
        *,
        prefers_file: bool,
    ) -> None:
        self._editor, self._held, self._echoes, self._summary = editor, held, echoes, summary
        self._prefers_file = prefers_file
        query = "SELECT merged_into FROM bases WHERE merged_into NOT NULL"
        self._survivors: dict[int, Record | None] = {
            number: None for (number,) in editor.db.execute(query)
        }
        """The records that duplicates were merged into, as this file has them."""
        self.carried: set[tuple[str, str]] | None = None
        """For a file of references or rows, the `marks_of` all its records."""
        self.has_private_data = False
        """Whether the file has anything that the public may not see."""
        self.doubted: set[int] = set()
        """The records that keep the copy of a row which has gone, where it is a guess which."""
        self.guesses: list[str] = []
        """Where barcodes that were given here have only been taken to be."""

    def update(self, number: int, data: bytes) -> Effect:
        held, new = self._held.get(number), self._held.restore(data)
        assert new
        if number in self._survivors:
            self._survivors[number] = new
        if not held.filed:
            return self._replace(held, data)
        if self.carried is not None and new.fields == held.filed.fields and not held.base:
            return Effect.UNCHANGED
        if not self._prefers_file:
            if held.base and held.base.last_seen == checksum_of(data):
                return Effect.UNCHANGED
            if _is_older(new, held.filed):
                return Effect.OLDER
            if self._would_strip(new, held):
                return Effect.POORER
            if self._is_superseded(number):
                return Effect.SUPERSEDED
        if new.leader[5] == "d" and held.filed.leader[5] != "d":
            return self._delete(held, data)
        if held.base and not held.ours:
            return self._update_deleted(held, new, data)
        if self._is_poorer(new, held) and not held.filed.original:
            return self._overlay(held, new)
        if self._held.is_own_export and self.carried is None and not self._prefers_file:
            return self._take_correction(held, new)
        return self._merge(held, new, data) if held.base else self._replace(held, data)

    def _is_superseded(self, number: int) -> bool:
        """Return whether this file was loaded before, and another has changed the record since.

        A nightly export may come to say again what it once said. But then its name is the same
        every night, or else it is new every night.
        """
        query = """SELECT 1 FROM records JOIN loads AS other ON other.id = load
            JOIN loads AS this ON this.id = ? AND this.source != other.source
            JOIN loads AS first ON (first.source, first.digest) = (this.source, this.digest)
            WHERE number = ? AND other.digest NOT NULL AND first.id < other.id"""
        return bool(self._editor.db.execute(query, (self._editor.load, number)).fetchone())

    def _take_correction(self, held: Held, new: Record) -> Effect:
        """Take what a person changed in the catalogue's export, so that it outlasts a load."""
        assert held.ours
        earlier = self._held.earlier_versions(held.number, for_poorer=True)
        if content_of(new) in map(content_of, earlier):
            return Effect.OLDER
        if held.base and last_edit_of(self._editor.db, held.number):
            new = self._sparing_edits(held, new)
        if content_of(new) == content_of(held.ours):
            return Effect.UNCHANGED
        self._editor.revise(held.number, self._editor.codec.compress(new))
        return Effect.CORRECTED

    def _would_strip(self, new: Record, held: Held) -> bool:
        """Return whether this is the record without its ISIS fields or its private ones."""
        if held.filed and held.filed.original and not new.original:
            return True
        if self.has_private_data or self.carried is not None:
            return False
        return any(
            version.fields != self._editor.gate.public(version).fields == new.fields
            for version in held.versions
        )

    def _is_poorer(self, new: Record, held: Held) -> bool:
        """Return whether the file cannot say all that the record's own file did."""
        return bool(new.original) if self.carried is None else self.says_less_than(held)

    def says_less_than(self, held: Held) -> bool:
        """Return whether a file of references or rows is poorer than a record's own."""
        assert held.filed and self.carried is not None
        if not is_listed(held.filed):
            return True
        query = """SELECT 1 FROM loads WHERE id = ? AND columns != '' AND columns IN (
            SELECT columns FROM loads WHERE id = ? OR id = (
                SELECT load FROM records WHERE number = ?))"""
        # If it has a base, its last load may have been a poorer list's.
        ids = self._editor.load, held.origin, None if held.base else held.number
        has_same_columns = self._editor.db.execute(query, ids).fetchone()
        return not (has_same_columns or marks_of(held.filed) <= self.carried)

    def _replace(self, held: Held, data: bytes) -> Effect:
        self._editor.replace(held.number, data)
        if held.base:
            self._editor.set_base(held.number, None)
        return Effect.REPLACED

    def _merge(self, held: Held, new: Record, data: bytes) -> Effect:
        assert held.filed and held.ours
        merged = merge(held.filed, held.ours, new, prefer_theirs=self._prefers_file)
        self._tell(held, held.ours, Dispute.FIELDS, merged.conflicts)
        moves = _moves(held.ours, merged.record) if held.number in self.doubted else merged.guesses
        self.guesses += [moved_to(held.ours, now.label, now) for now in moves]
        if merged.record == merged.base == new:
            return self._replace(held, data)
        self._set_base(held, merged.base, data)
        if content_of(merged.record) == content_of(held.ours):
            return Effect.UNCHANGED
        self._editor.replace(held.number, self._editor.codec.compress(merged.record))
        return Effect.MERGED

    def _set_base(self, held: Held, filed: Record, seen: bytes) -> None:
        assert held.base
        data = held.base.data if filed == held.filed else self._editor.codec.compress(filed)
        base = held.base._replace(
            identifier=filed.identifier, data=data, last_seen=checksum_of(seen)
        )
        self._editor.set_base(held.number, base)

    def _overlay(self, held: Held, new: Record) -> Effect:
        """Take a poorer record's corrections. They outlast the next load of the richer file."""
        assert held.filed and held.ours
        versions = [*held.versions, *self._held.earlier_versions(held.number, for_poorer=True)]
        known = versions[:1] if self._prefers_file else versions
        said = [echo for version in known for echo in self._echoes.said_of(held.number, version)]
        corrected = overlaid(held.ours, new, said)
        if held.base and last_edit_of(self._editor.db, held.number):
            corrected = self._sparing_edits(held, replace(corrected, holdings=held.ours.holdings))
        if corrected.fields == held.ours.fields:
            return Effect.LACKING
        self._editor.revise(held.number, self._editor.codec.compress(corrected))
        return Effect.OVERLAID

    def _sparing_edits(self, held: Held, corrected: Record) -> Record:
        """Return a corrected record with the fields that a person changed as they left them."""
        assert held.filed and held.ours
        merged = merge(held.filed, held.ours, corrected)
        self._tell(held, held.ours, Dispute.FIELDS, merged.conflicts)
        return corrected if self._prefers_file else merged.record

    def _delete(self, held: Held, order: bytes) -> Effect:
        if not held.ours:
            return Effect.UNCHANGED
        if held.base:
            self._tell(held, held.ours, Dispute.DELETED_THERE)
            if not self._prefers_file:
                self._editor.set_base(held.number, held.base._replace(last_seen=checksum_of(order)))
                return Effect.UNCHANGED
            self._editor.set_base(held.number, None)
        self._editor.delete(held.number)
        return Effect.DELETED

    def _update_deleted(self, held: Held, new: Record, data: bytes) -> Effect:
        assert held.filed and held.base
        kept = held
        while not kept.ours and kept.base and kept.base.merged_into:
            kept = self._held.get(kept.base.merged_into)
        if kept.ours and kept.filed:
            return self._pass_on(held, new, data, kept)
        self._tell(held, new, Dispute.DELETED_HERE)
        if self._prefers_file:
            return self._replace(held, data)
        self._set_base(held, held.filed, data)
        return Effect.UNCHANGED

    def _pass_on(self, dropped: Held, new: Record, data: bytes, kept: Held) -> Effect:
        """Give the file's changes in a duplicate to the record that it was merged into."""
        assert dropped.filed and kept.ours and kept.filed
        if self._is_poorer(new, dropped):
            return Effect.POORER
        survivor = self._survivors.get(kept.number) or kept.filed
        before, after = (
            contribution_of(version, survivor, kept.filed) for version in (dropped.filed, new)
        )
        last = self._held.restore(as_deleted(self._editor.db, dropped.number)) or dropped.filed
        merged = merge(
            before, after, kept.ours, prefer_theirs=not self._prefers_file, labelled=last
        )
        own = {copy.barcode for version in (last, new) for copy in Description(version).copies}
        moves = [now for now in _moves(kept.ours, merged.record) if now.label not in own]
        self.guesses += [moved_to(kept.ours, now.label, now) for now in moves]
        conflicts = [Conflict(theirs=mine, mine=theirs) for theirs, mine in merged.conflicts]
        self._tell(kept, kept.ours, Dispute.FIELDS, conflicts)
        is_settled = self._prefers_file or not conflicts
        self._set_base(dropped, new if is_settled else dropped.filed, data)
        if merged.record.fields == kept.ours.fields:
            return Effect.UNCHANGED
        record = Record(kept.ours.leader, merged.record.fields)
        self._editor.revise(kept.number, self._editor.codec.compress(record))
        return Effect.MERGED

    def _tell(
        self, held: Held, record: Record, dispute: Dispute, conflicts: list[Conflict] | None = None
    ) -> None:
        if conflicts or dispute is not Dispute.FIELDS:
            change = last_edit_of(self._editor.db, held.number)
            self._summary.disagreements.append(
                Disagreement(held.number, record, dispute, conflicts or [], change)
            )


def _moves(old: Record, new: Record) -> list[Signs]:
    """Return the copies that have kept their barcodes, as `label`, and stand elsewhere."""
    before, after = (
        {copy.barcode: signs_of(copy, shelving_of(own)) for copy in Description(own).copies}
        for own in (old, new)
    )
    return [
        now._replace(label=barcode)
        for barcode, now in after.items()
        if barcode and before.get(barcode, now).shelf != now.shelf
    ]


def _is_older(new: Record, filed: Record) -> bool:
    """Return whether the two say, in their 005s, that the file's was last changed earlier."""
    times = [re.match("(?:19|20)[0-9]{12}", record.control("005")) for record in (new, filed)]
    return bool(times[0] and times[1] and times[0][0] < times[1][0])
