"""A desk at which a test lends to one borrower, by barcode or by title."""

from store.circulation import items_of, titles_named, with_barcode
from store.describing.description import Description
from store.lending import OVERRIDABLE, add_borrower, lend, open_loans, take_back

NOON = 1_803_902_400  # on Monday, 1 March 2027


class Counter:
    def __init__(self, library, ledger):
        self.library, self.ledger = library, ledger
        ledger.clock = lambda: NOON
        self.borrower = add_borrower(ledger, "A1", "Ann Secret", "", "", lambda text: False)

    def item(self, text):
        if items := with_barcode(self.library, self.ledger, text):
            return items[0]
        (title,) = titles_named(self.library, self.ledger, text)
        return items_of(self.library, self.ledger, title)[0]

    def lend(self, *texts):
        for text in texts:
            item, today = self.item(text), self.ledger.today()
            assert lend(self.ledger, self.borrower, item, today, OVERRIDABLE).is_done

    def take_back(self, text):
        return take_back(self.ledger, self.item(text), self.ledger.today())

    def loans(self):
        """The title of each loan, with a minus if its copy has left the catalogue."""
        items = (loan.item for loan in open_loans(self.ledger))
        return sorted("-" * item.is_gone + item.work.title for item in items)

    def shown(self, code="TT", is_public=True):
        """Where each title's copies are, as its card says."""
        with self.library.reading(code, is_public=is_public) as catalog:
            works = [Description(record) for _, record in catalog.records(catalog.everything())]
        return {work.title: work.whereabouts for work in works if work.title[0] != "["}
