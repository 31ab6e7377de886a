"""Changes that need no file: deleting records, and building the indexes anew."""

from collections.abc import Sequence
from functools import partial

from store.indexes.definitions import Definitions
from store.library import Library
from store.loading.journal import Journal
from store.loading.report import Observer, Summary
from store.loading.transaction import editing
from store.storage.history import ChangeKind


def create(library: Library, code: str, definitions: Definitions) -> None:
    """Create an empty catalogue, unless another process has just made one."""
    with editing(library, code, Observer()) as editor:
        if editor.is_new:
            editor.set_gate(library.gate_by_settings(editor.gate))
            editor.rebuild_indexes(definitions, lambda share: None)
            editor.finish(lambda share: None)


def reindex(library: Library, code: str, definitions: Definitions, observer: Observer) -> int:
    """Build every index anew from the stored records, and return how many those are."""
    library.require(code)
    with editing(library, code, observer) as editor:
        editor.choose_layouts_afresh(library.site_layouts())
        editor.set_gate(library.gate_by_settings(editor.gate))
        editor.rebuild_indexes(definitions, partial(observer.progress, "Rereading"))
        editor.finish(partial(observer.progress, "Indexing"))
    return editor.size


def delete(
    library: Library,
    code: str,
    names: Sequence[str],
    observer: Observer,
    *,
    by_number: bool = False,
    dry_run: bool = False,
    user: str = "(script)",
) -> Summary:
    """Delete the record that each 001 or number names. One that fits several deletes none."""
    library.require(code)
    summary = Summary()
    with editing(library, code, observer, keep=not dry_run) as editor:
        journal = editor.journal = Journal(editor.db, user, ChangeKind.EDIT)
        for name in names:
            if by_number:
                numbers = [int(name)] if name.isdecimal() and editor.has(int(name[:20])) else []
            else:
                numbers = editor.with_control_number(name.encode(errors="replace").decode())
            if len(numbers) == 1:
                editor.revise(numbers[0], None)
                summary.deleted += 1
            elif numbers:
                listed = " ".join(map(str, numbers[:10]))
                observer.notice(f"{name} is the 001 of the records {listed}; choose with --number.")
            else:
                observer.notice(f"No record has the {'number' if by_number else '001'} {name}.")
        if journal.finish(f"delete {' '.join(names)}".encode(errors="replace").decode()):
            summary.change = journal.id
        if editor.must_finish:
            editor.finish(partial(observer.progress, "Indexing"))
        summary.size = editor.size
    return summary
