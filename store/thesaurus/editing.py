"""Changing a thesaurus. Every link is made and broken together with its reverse."""

import json
import sqlite3
from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from store.errors import Refusal
from store.folding import fold
from store.storage import schema
from store.thesaurus.reading import OF_TERMS, Thesaurus, labels_of
from store.thesaurus.terms import FORMER, REVERSES, USE, Term, key_of

_CORRECTIONS = "thesaurus corrections"


class ThesaurusEditor(Thesaurus):
    """Changes a thesaurus, keeping each link and its reverse in step."""

    def __init__(self, db: sqlite3.Connection) -> None:
        super().__init__(db)
        self._before: dict[str, str | None] = {}

    def _entry(self, key: str) -> str | None:
        row = self._db.execute("SELECT entry FROM terms WHERE key = ?", (key,)).fetchone()
        return row[0] if row else None

    def _set(self, key: str, entry: str | None) -> None:
        self._before.setdefault(key, self._entry(key))
        self._db.execute("DELETE FROM terms WHERE key = ?", (key,))
        self._db.execute("DELETE FROM labels WHERE term = ?", (key,))
        if entry:
            self._db.execute("INSERT INTO terms VALUES (?, ?)", (key, entry))
            self._file_labels(Term.unpack(entry))

    def _file_labels(self, term: Term) -> None:
        rows = ((label, term.key) for label in labels_of(term))
        self._db.executemany("INSERT INTO labels VALUES (?, ?)", rows)

    def rebuild_labels(self) -> None:
        """Make the table of labels anew. Like an index, it is derived from the terms."""
        self._db.execute("DELETE FROM labels")
        for term in self:
            self._file_labels(term)

    def put(self, term: Term) -> None:
        """Store a term as it is. The caller must keep the reverses of its links in step."""
        old, today = self.get(term.key), date.today().isoformat()
        term = replace(
            term, links={code: sorted(keys) for code, keys in sorted(term.links.items()) if keys}
        )
        if old is None:
            self._set(term.key, replace(term, entered=term.entered or today).pack())
        elif replace(term, entered=old.entered, changed=old.changed) != old:
            changed = term.changed if term.changed > old.changed else today
            self._set(term.key, replace(term, entered=old.entered, changed=changed).pack())

    def require(self, text: str) -> Term:
        if term := self.main_term(text):
            return term
        raise Refusal(f"{text} is no main term of the thesaurus")

    def add(self, term: Term) -> None:
        if not term.key:
            raise Refusal("T03 Invalid type code or blank term entry")
        if self.get(term.key):
            raise Refusal(f"T52 Duplicate term: {term.text}")
        self.put(term)

    def remove(self, key: str) -> None:
        if term := self.get(key):
            for relation, others in term.links.items():
                for other in others:
                    self._link_one_way(other, REVERSES[relation], key, is_wanted=False)
            self._repoint_publications(key, "")
            self._set(key, None)

    def discard(self, key: str) -> None:
        """Remove a term, leaving other terms' links to it as they are."""
        self._set(key, None)

    def clear(self) -> None:
        for (key,) in self._db.execute(f"SELECT key {OF_TERMS}").fetchall():
            self.discard(key)

    def rename(self, term: Term, text: str) -> None:
        """Give a term a new text. The old text stays as another name for it."""
        key = key_of(text)
        if key != term.key and self.get(key):
            raise Refusal(f"T52 Duplicate term: {text}")
        labels = [
            label for label in (*term.labels, term.name) if key_of(label) != key.removeprefix("-")
        ]
        marc = [*term.marc[:2], ""] if term.marc else []
        self._repoint_publications(term.key, key)
        term = self.get(term.key) or term
        if key != term.key:
            self.remove(term.key)
        today = date.today().isoformat()
        self.put(replace(term, text=text, key=key, labels=labels, marc=marc, changed=today))
        for relation, others in term.links.items():
            for other in others:
                self._link_one_way(other, REVERSES[relation], key, is_wanted=True)

    def leave_reference(self, old: str, new: str) -> None:
        """Lead to a new heading from the old one, and from those that the old one replaced."""
        self.discard(FORMER + fold(new))
        for former in self.former_headings():
            if fold(old) in map(fold, former.renamed_to):
                self._refer(former.text, new, dropped=old)
        if fold(old) != fold(new):
            self._refer(old, new, dropped=old)

    def forget_reference(self, old: str) -> None:
        if not self.renamed_to(old):
            raise Refusal(f"no renaming has left a see-reference from {old}")
        self.discard(FORMER + fold(old))

    def _refer(self, heading: str, new: str, dropped: str) -> None:
        gone = fold(new), fold(dropped)
        others = [name for name in self.renamed_to(heading) if fold(name) not in gone]
        self.put(Term(heading, FORMER + fold(heading), renamed_to=[*others, new]))

    def _repoint_publications(self, old: str, new: str) -> None:
        query = "SELECT entry FROM terms WHERE json_extract(entry, '$.publication_substitute') = ?"
        for (entry,) in self._db.execute(query, (old,)).fetchall():
            self.put(replace(Term.unpack(entry), publication_substitute=new))

    def link(self, term: Term, relation: str, other: Term) -> None:
        """Link two terms, unless that would make a cycle of broader terms or of substitutes."""
        if relation in ("D", "F"):
            term, relation, other = other, REVERSES[relation], term
        term, other = self.get(term.key) or term, self.get(other.key) or other
        if term.key == other.key:
            raise Refusal(f"{term.text} cannot be linked to itself")
        if relation == "U" and other.key in (narrower.key for narrower in self.with_narrower(term)):
            raise Refusal(f"{other.text} is narrower than {term.text}, so that would make a cycle")
        if relation == USE and term.substitute not in ("", other.key):
            raise Refusal(f"{term.text} has a substitute already; unlink that first")
        substitute: Term | None = other
        while relation == USE and substitute:
            if substitute.key == term.key:
                raise Refusal(f"{other.text} leads back to {term.text}, so that would make a cycle")
            substitute = self.get(substitute.substitute)
        self._link_one_way(term.key, relation, other.key, is_wanted=True)
        self._link_one_way(other.key, REVERSES[relation], term.key, is_wanted=True)

    def unlink(self, term: Term, relation: str, other: Term) -> None:
        if other.key not in term.links.get(relation, ()):
            raise Refusal(f"{term.text} has no link {relation} to {other.text}")
        self._link_one_way(term.key, relation, other.key, is_wanted=False)
        self._link_one_way(other.key, REVERSES[relation], term.key, is_wanted=False)

    def _link_one_way(self, key: str, relation: str, other: str, *, is_wanted: bool) -> None:
        if term := self.get(key):
            others = [linked for linked in term.links.get(relation, ()) if linked != other]
            self.put(
                replace(
                    term, links={**term.links, relation: others + ([other] if is_wanted else [])}
                )
            )

    def corrections(self) -> Iterator[tuple[Term | None, Term]]:
        """Yield each term that a person has changed, before and after. A new one has no before.

        An import is no correction, nor is a change that has been undone.
        """
        query = """SELECT before, after FROM term_versions JOIN changes ON id = change
            WHERE after IS NOT NULL AND undone_by IS NULL
            AND summary NOT LIKE 'import %' AND summary NOT LIKE 'undo change %'"""
        inherited = json.loads(schema.attachment(self._db, _CORRECTIONS) or "[]")
        for before, after in [*inherited, *self._db.execute(query)]:
            yield Term.unpack(before) if before else None, Term.unpack(after)

    def inherit_corrections(self, old: "ThesaurusEditor") -> None:
        """Remember the corrections to the thesaurus of a catalogue whose history is ending."""
        if rows := [
            (before and before.pack(), after.pack()) for before, after in old.corrections()
        ]:
            query = "INSERT OR REPLACE INTO attachments VALUES (?, ?)"
            self._db.execute(query, (_CORRECTIONS, json.dumps(rows)))

    def take_back(self, change: int) -> None:
        query = "SELECT key, before, after FROM term_versions WHERE change = ?"
        for key, before, after in self._db.execute(query, (change,)).fetchall():
            if self._entry(key) != after:
                raise Refusal(f"the term {key} has been changed since; undo that first")
            self._set(key, before)

    def write(self, change: int) -> bool:
        """Keep what was replaced, and say whether anything was."""
        rows = [(change, key, before, self._entry(key)) for key, before in self._before.items()]
        rows = [row for row in rows if row[2] != row[3]]
        self._db.executemany("INSERT INTO term_versions VALUES (?, ?, ?, ?)", rows)
        return bool(rows)
