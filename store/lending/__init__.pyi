# These names serve the built-in programs, and are not in the manual.

from .actions import (
    cancel_hold as cancel_hold,
    lend as lend,
    mark_lost as mark_lost,
    place_hold as place_hold,
    renew as renew,
    take_back as take_back,
)
from .borrowers import (
    add_borrower as add_borrower,
    all_borrowers as all_borrowers,
    borrower_of_account as borrower_of_account,
    borrower_with_card as borrower_with_card,
    borrower_with_former_card as borrower_with_former_card,
    borrowers_named as borrowers_named,
    remove_borrower as remove_borrower,
    replace_card as replace_card,
    tie_account as tie_account,
)
from .ledger import Ledger as Ledger, LedgerError as LedgerError
from .listing import (
    item_numbered as item_numbered,
    items_of as items_of,
    lent_among as lent_among,
    loan_of as loan_of,
    lost_copies as lost_copies,
    open_loans as open_loans,
    overdue_loans as overdue_loans,
    passed_on_copies as passed_on_copies,
    uncollected_copies as uncollected_copies,
)
from .queues import lapse_holds as lapse_holds, open_holds as open_holds
from .rules import Rules as Rules
from .shapes import (
    is_shaped_as_barcode as is_shaped_as_barcode,
    is_shaped_as_card as is_shaped_as_card,
    without_aim_prefixes as without_aim_prefixes,
)
from .undoing import undo as undo
from .values import (
    OVERRIDABLE as OVERRIDABLE,
    Borrower as Borrower,
    Concern as Concern,
    Hold as Hold,
    Item as Item,
    Loan as Loan,
    Outcome as Outcome,
    Title as Title,
    Undo as Undo,
)
