"""`tms load` and `tms export` as a session's child process runs them: on the user's own files."""

from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from store.isis.names import master_file_for
from store.loading.report import Observer
from tms.accounts.uploads import checked_upload_name
from tms.errors import FileError
from tms.interface.files import keeping_old
from tms.staff.errands import Errand
from tms.staff.exporting import export_catalog, master_name
from tms.staff.loading import load_catalog, rejects_name
from tms.staff.report import Report

_UNDO = "EDIT UNDO {change} --base {code}"


class _Exporting(Observer):
    """Watches an export, and ends one whose file outgrows the user's room."""

    def __init__(self, errand: Errand, name: str) -> None:
        self._errand, self._name = errand, name

    def notice(self, text: str) -> None:
        self._errand.notice(text)

    def progress(self, stage: str, share_done: float) -> None:
        if self._name:  # else the records themselves are being shown
            size = sum(path.stat().st_size for path in _written(self._errand).values())
            self._errand.store.check_room(self._errand.draft, {self._name: size})
            self._errand.progress(stage, share_done)


def load(
    errand: Errand,
    /,
    pinned: Mapping[str, list[Path]],
    code: str,
    files: Sequence[str],
    mapping: str | None,
    rejects: str | None,
    **given: Any,
) -> Report:
    """Load the files that `FileStore.pin` has `pinned` under these names."""
    from store.loading.options import Options

    paths = list(dict.fromkeys(path for pattern in files for path in pinned[pattern]))
    errand.hide_folder(paths[0].parent)
    options = Options(
        **given,
        mapping=pinned[mapping][0] if mapping else None,
        user=errand.user.name,
        account=errand.user.account or "",
        journals_all=True,
    )
    rejects_path = errand.new_folder() / checked_upload_name(rejects or rejects_name(code))
    errand.rejects_path = None if options.dry_run else rejects_path
    report = load_catalog(errand.home, code, paths, options, errand, _UNDO)
    if rejects_path.exists():
        try:
            errand.store.publish({rejects_path.name: rejects_path})
        except FileError as error:
            report.remarks.append(f"{rejects_path.name} could not be kept: {error}.")
    return report


def export(errand: Errand, /, code: str, name: str, form: str, encoding: str | None) -> Report:
    """Export to the user's file of this name or, if there is no name, to standard output."""
    if not name:
        with errand.output() as output:
            return export_catalog(errand.home, code, form, output, encoding, _Exporting(errand, ""))
    name = checked_upload_name(name)
    own_files = [file.name for file in errand.store.listing()]
    if master := master_file_for(master_name(name) if form == "isis" else name, own_files):
        raise FileError(f"{name} belongs to your ISIS data base {master}; choose another name")
    path = errand.draft.path / name
    report = export_catalog(errand.home, code, form, path, encoding, _Exporting(errand, name))
    files = _written(errand)
    errand.committing()
    with ExitStack() as stack:
        for file_name, path in files.items():
            new = stack.enter_context(path.open("rb"))
            report.remarks.extend(stack.enter_context(keeping_old(errand.store, file_name, new)))
        errand.store.publish(files)
    report.remarks.append(f"Your files now have {', '.join(files)}.")
    return report._replace(files=tuple(files))


def _written(errand: Errand) -> dict[str, Path]:
    return {path.name: path for path in sorted(errand.draft.path.iterdir()) if path.is_file()}
