"""Bringing some of the ledger's titles and copies into line with a catalogue.

After an ordinary change they are those of the changed records. When the records have been numbered
anew, they are all that the ledger knows.
"""

import sqlite3
from collections.abc import Iterable, Mapping

from pyroaring import BitMap

from store.following.entries import (
    IN_LIST,
    IS_OUT,
    CopyFacts,
    Entries,
    Entry,
    KnownCopy,
    KnownTitle,
    add_copy,
    add_title,
    as_list,
    copies_where,
    titles_where,
    update,
)
from store.following.pairing import Listed, Pairs, Sought
from store.following.titles import by_likeness, by_number
from store.following.upsets import Upsets, is_held
from store.lending.ledger import Ledger, note_change
from store.lending.queues import CAN_BE_FILLED, wait_again
from store.sameness.row_order import ATTACHMENT, RowOrder
from store.search.bookmarks import bookmarks_of
from store.storage.stages import Stage

# The barcodes of so many changed records are read. For more, those that are sought are looked up.
_MOST_READ = 100
_IS_STRAY = f"place IS NULL AND barcode_key != '' AND {IS_OUT}"


class Relinking:
    """One step for one catalogue. Without `entries`, the catalogue has been dropped."""

    def __init__(
        self, ledger: Ledger, db: sqlite3.Connection, code: str, entries: Entries | None
    ) -> None:
        self._ledger, self._db, self._code, self._entries = ledger, db, code, entries
        self._titles: dict[int, KnownTitle] = {}
        """The titles that are concerned, as they were."""
        self._records: dict[int, int | None] = {}
        """The record that each of them now is."""
        self._copies: dict[int, KnownCopy] = {}
        self._is_renumbered = False
        self._is_by_file = False
        self.upsets = Upsets(code)
        self.has_strays = False
        """Whether a copy that is out, and has a barcode, has left the catalogue."""

    def after_renumbering(self, found: Mapping[int, int]) -> None:
        """Relink every title, given the records of those that were `found` again."""
        self._is_renumbered = self._is_by_file = True
        self._include(titles_where(self._db, "catalog = ?", self._code), found)
        homes = BitMap()
        if (entries := self._entries) is not None:
            strays = copies_where(self._db, _IS_STRAY)
            homes = self._seek_barcodes(entries, strays, entries.catalog.everything())
        # Titles that shared a record go together, though only one had a barcode to be found by.
        titles, records = self._titles.values(), self._records
        moves = {own.record: records[own.id] for own in titles if own.record and records[own.id]}
        for title in titles:
            if title.record and not records[title.id]:
                records[title.id] = moves.get(title.record)
        self._relink(homes, {})

    def after_changes(self, changed: BitMap, earlier: Stage) -> None:
        """Relink the titles of some records, and any that these have brought back."""
        db, entries = self._db, self._entries
        assert entries is not None
        catalog = entries.catalog
        self._is_by_file = catalog.trail.has_loads_since(earlier)
        query = f"SELECT title FROM copies WHERE holdings > 0 AND holdings {IN_LIST}"
        by_holdings = [title for (title,) in db.execute(query, (as_list(changed),))]
        changed = changed | catalog.works_of(changed)
        titles = [
            *self._titles_with("record", changed),
            *self._titles_with("own_record", changed),
            *self._titles_with("merged_into", changed),
            *self._titles_with("id", by_holdings),
        ]
        records = {title.id: by_number(entries, title) for title in titles}
        self._include(titles, records)
        added = (changed - BitMap(range(earlier.highest + 1))) & catalog.everything()
        self._seek_gone_titles(entries, added)

        if len(changed) <= _MOST_READ:
            keys = {copy.barcode_key for number in changed for copy in entries.copies(number)}
            strays = copies_where(db, f"barcode_key {IN_LIST} AND {_IS_STRAY}", as_list(keys))
        else:
            strays = copies_where(db, _IS_STRAY)
        merged = catalog.trail.merged_meanwhile(earlier)
        known = set(self._records.values())
        parted = (
            BitMap(number for number, survivor in merged.items() if survivor in known)
            & catalog.everything()
        )
        self._relink(self._seek_barcodes(entries, strays, changed) | parted, merged)

    def for_strays(self) -> None:
        """Give the copies that have left other catalogues their places in this one, if any."""
        assert self._entries is not None
        condition = f"{_IS_STRAY} AND (SELECT catalog FROM titles WHERE id = copies.title) != ?"
        strays = copies_where(self._db, condition, self._code)
        everything = self._entries.catalog.everything()
        self._relink(self._seek_barcodes(self._entries, strays, everything), {})

    # Which titles and copies are concerned

    def _titles_with(self, column: str, values: Iterable[int]) -> list[KnownTitle]:
        catalog = "+catalog" if column == "id" else "catalog"  # so that the right index is used
        condition = f"{catalog} = ? AND {column} {IN_LIST}"
        return titles_where(self._db, condition, self._code, as_list(values))

    def _include(self, titles: Iterable[KnownTitle], records: Mapping[int, int | None]) -> None:
        new = {title.id: title for title in titles if title.id not in self._titles}
        self._titles |= new
        self._records |= {title: records.get(title) for title in new}
        copies = copies_where(self._db, f"title {IN_LIST}", as_list(new))
        self._copies |= {copy.id: copy for copy in copies}

    def _seek_gone_titles(self, entries: Entries, added: BitMap) -> None:
        """Find titles that have no record among some records that are new."""
        gone = [title for title in self._titles.values() if not self._records[title.id]]
        query = "SELECT 1 FROM titles WHERE catalog = ? AND record IS NULL"
        if not (added and (gone or self._db.execute(query, (self._code,)).fetchone())):
            return
        sums = {mark.title for mark in bookmarks_of(entries.catalog, added).values()}
        condition = f"+catalog = ? AND record IS NULL AND title_sum {IN_LIST}"
        earlier = titles_where(self._db, condition, self._code, as_list(sums))
        gone += [title for title in earlier if title.id not in self._titles]
        found = by_likeness(entries, gone, added, added)
        self._include([title for title in gone if title.id in found], found)
        self._records |= found

    def _seek_barcodes(self, entries: Entries, strays: list[KnownCopy], among: BitMap) -> BitMap:
        """Return those of some records that have the barcodes which are not where they were.

        `strays` had left their catalogues before. A title without a record goes with its copies.
        """
        homes = BitMap()
        for copy in [
            *self._copies.values(),
            *(own for own in strays if own.id not in self._copies),
        ]:
            facts, record = copy.facts, self._records.get(copy.title)
            is_there = any(own.barcode_key == facts.barcode_key for own in entries.copies(record))
            if is_there or (facts.place is None and not copy.is_out):
                continue
            holders = [number for number in entries.holders_of(facts.barcode) if number in among]
            if len(holders) != 1:
                continue
            if copy.title not in self._titles and not self._adopt(copy, self._entry(holders[0])):
                continue
            homes.add(holders[0])
            if copy.title in self._titles and not self._records[copy.title]:
                self._records[copy.title] = holders[0]
        return homes

    def _adopt(self, stray: KnownCopy, entry: Entry) -> bool:
        """Take in a copy whose barcode has turned up in a record. Return whether it may be that."""
        (title,) = titles_where(self._db, "id = ?", stray.title)
        # Two catalogues may each count their copies from 1.
        if title.catalog != self._code and title.facts.title_sum != entry.title.title_sum:
            return False
        if title.record:  # the title stays where it is, with its other copies
            self._copies[stray.id] = stray
        else:
            self._include([title], {})
        return True

    def _entry(self, number: int) -> Entry:
        assert self._entries is not None
        entry = self._entries[number]
        assert entry
        return entry

    # Writing

    def _relink(self, further: BitMap, merged: Mapping[int, int]) -> None:
        """Pair the copies of the titles that are concerned, and of some further records."""
        numbers = further | BitMap(filter(None, self._records.values()))
        if not self._is_renumbered:
            titles = self._titles_with("record", numbers)
            self._include(titles, {title.id: title.record for title in titles})
        waited_for = self._waited_for()
        owners = self._write_titles()
        sought = [self._sought(copy) for copy in sorted(self._copies.values(), key=self._order)]
        listed = [
            Listed(number, facts) for number in numbers for facts in self._entry(number).copies
        ]
        entries = self._entries if self._is_by_file else None
        order = RowOrder("" if entries is None else entries.catalog.attachment(ATTACHMENT))
        pairs = Pairs(sought, listed, merged, order)

        def owner_of(number: int) -> int:
            if number not in owners:
                owners[number] = add_title(self._db, self._code, number, self._entry(number).title)
                note_change(self._db, owners[number])
            return owners[number]

        for record, copy, _ in sought:
            if not (now := pairs.found.get(copy.id)):
                self._write_copy(copy, copy.facts._replace(place=None, public_place=None))
            elif now.record == record:
                self._write_copy(copy, now.facts)
            else:
                self._write_copy(copy, now.facts, owner_of(now.record), now.record)
            if now and copy.id in pairs.guessed and copy.is_out and self._is_by_file:
                self.upsets.of_guess(self._entry(now.record).title.title, copy.facts, now.facts)
                if copy.facts.barcode_key != now.facts.barcode_key and not copy.former_key:
                    update(self._db, "copies", copy.id, guessed_from=copy.facts.barcode)
        for number, facts in pairs.new:
            add_copy(self._db, owner_of(number), facts)
        for title in sorted(waited_for - self._waited_for()):
            self.upsets.of_hold(self._titles[title].facts.title)

    def _waited_for(self) -> set[int]:
        """Return those of the titles that have a hold, and a copy that could fill it."""
        query = f"SELECT title FROM holds WHERE title {IN_LIST} AND {CAN_BE_FILLED}"
        return {title for (title,) in self._db.execute(query, (as_list(self._titles),))}

    def _order(self, copy: KnownCopy) -> tuple[bool, int, int]:
        """A merge puts a duplicate's copies after the record's own."""
        was = title.record if (title := self._titles.get(copy.title)) else None
        return was != self._records.get(copy.title), was or 0, copy.facts.place or 0

    def _sought(self, copy: KnownCopy) -> Sought:
        title = self._titles.get(copy.title)
        # A file that replaces the catalogue brings back what was withdrawn here, less its label.
        may_be_filed = self._is_renumbered and copy.is_out and copy.facts.barcode_key
        may_be_back = bool(title and not title.record) or bool(may_be_filed)
        return Sought(self._records.get(copy.title), copy, may_be_back)

    def _write_titles(self) -> dict[int, int]:
        """Store each title's record. Return, for each record, the title that is its own."""
        db, owners = self._db, dict[int, int]()
        for title in self._titles.values():
            record, own = self._records[title.id], title.own_record
            if self._is_renumbered or title.catalog != self._code or not own:
                own = record
            if record and record == own:
                owners.setdefault(record, title.id)
                if (facts := self._entry(record).title) != title.facts or title.survivor:
                    update(db, "titles", title.id, **facts._asdict(), survivor=None)
            elif record:  # its own was merged into this, with which it will now go and come back
                survivor = as_list(self._entry(record).title)
                update(db, "titles", title.id, survivor=survivor, merged_into=record)
            if (self._code, record, own) != title[1:4]:
                update(db, "titles", title.id, catalog=self._code, record=record, own_record=own)
            if not self._is_renumbered:
                note_change(db, title.id)
        return owners

    def _write_copy(
        self, copy: KnownCopy, new: CopyFacts, title: int | None = None, record: int = 0
    ) -> None:
        """Store what a copy now is. If it has gone to another record, give that and its title."""
        db, old, former_key = self._db, copy.facts, copy.former_key
        if new.barcode_key != old.barcode_key:
            # Nobody can relabel a copy that is out, and an undo peels no label off.
            label = former_key or old.barcode_key if copy.is_out or not new.barcode_key else ""
            former_key = "" if label == new.barcode_key else label
        if (new, former_key, title) == (old, copy.former_key, None):
            return
        row = new._asdict() | {"former_key": former_key, "title": title or copy.title}
        if new.status_text != old.status_text:
            row["is_seen_since"] = False
        update(db, "copies", copy.id, **row)
        if not copy.is_out:
            return
        self.has_strays |= bool(new.place is None and new.barcode)
        (known,) = titles_where(db, "id = ?", copy.title)
        if copy.is_lent:
            other = self._entry(record).title if record else known.facts
            is_other_book = other.title_sum != known.facts.title_sum
            self.upsets.of_loan(known.facts.title, old, new, other.title if is_other_book else "")
        elif title or not is_held(new):
            wait_again(db, self._ledger.rules, copy.id, self._ledger.today())
            if not is_held(new):
                self.upsets.of_set_aside(known.facts.title, old)
