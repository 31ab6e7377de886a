"""Listing the records of which a file and a person want different things."""

from collections.abc import Iterator, Sequence

from store.errors import counted, first_few
from store.loading.report import Disagreement, Dispute
from store.record import SUBFIELD

_SENTENCES = {
    Dispute.FIELDS: "the file and {who} have changed the same field",
    Dispute.DELETED_HERE: "the file has changed it, and {who} deleted it",
    Dispute.DELETED_THERE: "the file deletes it, and {who} changed it",
}


def disagreement_lines(disagreements: Sequence[Disagreement], prefers_file: bool) -> Iterator[str]:
    if not disagreements:
        return
    from store.amending.typed import as_typed
    from store.describing.description import Description

    disputed = 0
    for found in disagreements:
        if not prefers_file and (barcodes := _labels_kept(found)):
            yield (
                f"Record {found.number} ({Description(found.record).title}): the file has fewer"
                " copies, but does not say which has gone, so all that were given barcodes here"
                f" are kept: {first_few(barcodes)}. Withdraw the one that has gone, with EDIT."
            )
            continue
        disputed += 1
        name = (found.record.identifier or "no 001").partition(SUBFIELD)[0]
        change = found.change
        who = f"{change.user} ({change.local_time})" if change else "someone here"
        sentence = _SENTENCES[found.dispute].format(who=who)
        yield f"Record {found.number} ({name}, {Description(found.record).title}): {sentence}."
        for theirs, mine in found.conflicts:
            yield f"  ours: {as_typed(mine) if mine else '(deleted)'}"
            yield f"  file: {as_typed(theirs) if theirs else '(deleted)'}"
    if not disputed:
        return
    records = counted(disputed, "record")
    if prefers_file:
        yield f"Conflicts in {records}: the file's versions are taken."
    else:
        yield f"Conflicts in {records}: ours stay. To take the file's, load with --prefer-file."


def _labels_kept(found: Disagreement) -> list[str]:
    """Return a record's barcodes, if its file only takes away copies that TMS has numbered."""
    from store.amending.numbering import is_given
    from store.describing.description import Description

    copies = [copy for copy in Description(found.record).copies if is_given(copy.barcode)]
    fields = {copy.source for copy in copies}
    if found.conflicts and all(not theirs and mine in fields for theirs, mine in found.conflicts):
        return [copy.barcode for copy in copies]
    return []
