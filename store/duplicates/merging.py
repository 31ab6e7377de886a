"""Making one record of two."""

from store.amending.combining import combined
from store.amending.merging import with_field
from store.amending.shelving import with_copy
from store.describing.copies import is_holdings, shelving_of
from store.describing.description import Description
from store.describing.privacy import is_suppressed
from store.describing.statuses import CopyStatus
from store.editing.editor import require_changeable
from store.editing.revising import Reviser
from store.errors import Refusal
from store.formats.lists.copies import bare_copy
from store.record import Field, Record


def merge_records(reviser: Reviser, kept: int, dropped: int) -> None:
    """Give one record the copies of another and all else that it says, and delete that other.

    Holdings records are linked to the one that is kept. Raises `Refusal`.
    """
    own, other = (reviser.catalog.record(number) for number in (kept, dropped))
    if not (own and other) or kept == dropped:
        raise Refusal("name two different records")
    for record in (own, other):
        require_changeable(record)
        if is_holdings(record):
            raise Refusal("holdings records cannot be merged")
    if own.is_unimarc != other.is_unimarc:
        raise Refusal("one is in UNIMARC and the other in MARC 21, so they cannot be merged")
    if is_suppressed(own) != is_suppressed(other):
        hidden = kept if is_suppressed(own) else dropped
        raise Refusal(
            f"record {hidden} is for the staff only, and the other is public; to merge them, first"
            " make them alike in that"
        )
    merged = combined(_with_copy_that_is_out(own, other, 1), _with_copy_that_is_out(other, own, 2))
    for number, holdings in other.holdings.records if other.holdings else ():
        if not (link := own.control("001")):
            raise Refusal(f"record {kept} has no 001 to link holdings to; keep the other one")
        fields = [field for field in holdings.fields if field.tag != "004"]
        unlinked = Record(holdings.leader, fields)
        reviser.replace(number, with_field(unlinked, Field("004", link)))
    reviser.delete(dropped, merged_into=kept)
    reviser.replace(kept, merged)


def _with_copy_that_is_out(record: Record, other: Record, number: int) -> Record:
    """List the copy that a record only stands for, if it is out and cannot be the other's."""
    work, its_twin = Description(record), Description(other)
    if work.copies or not _is_out(work) or not (its_twin.copies or _is_out(its_twin)):
        return record
    if work.call_number:
        return with_copy(record, work.lendable_copies[0], shelving_of(record))
    return with_field(record, bare_copy(number))


def _is_out(work: Description) -> bool:
    return any(copy.status in (CopyStatus.ON_LOAN, CopyStatus.ON_HOLD) for copy in work.copies_now)
