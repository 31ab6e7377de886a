import time
from datetime import datetime

import pytest
from click.testing import CliRunner

from store.circulation.barcodes import with_barcode
from store.errors import StoreError
from store.lending import add_borrower, borrower_with_card, lend, mark_lost, take_back
from tms.cli.main import cli
from tms.home.folder import Home


class School:
    """A home with the catalogue MAIN. Its commands run in this process, so its clock can be set."""

    def __init__(self, folder):
        self.folder, self.home = folder, Home(folder / "home")
        self.home.create()
        self.ledger, self.library = self.home.ledger, self.home.library

    def run(self, *arguments, status=0):
        command, *rest = map(str, arguments)
        done = CliRunner().invoke(
            cli.get_command(None, command), rest, obj=self.home, standalone_mode=False
        )
        if status == 2:
            assert isinstance(done.exception, StoreError) or hasattr(done.exception, "ctx")
            return str(done.exception)
        if done.exception:
            raise done.exception
        assert (done.return_value or 0) == status, done.output
        return done.output

    def load(self, text, *options, code="MAIN", name="books.csv", status=0):
        (self.folder / name).write_text(text)
        return self.run("load", code, self.folder / name, *options, status=status)

    def set_day(self, day):
        self.ledger.clock = (lambda: datetime.fromisoformat(day).timestamp()) if day else time.time

    def enrol(self, card, name, group=""):
        return add_borrower(self.ledger, card, name, group, f"{card}@example.org", lambda _: False)

    def _item(self, barcode):
        (item,) = with_barcode(self.library, self.ledger, barcode)
        return item

    def lend(self, card, barcode):
        borrower = borrower_with_card(self.ledger, card, lambda _: False)
        assert lend(self.ledger, borrower, self._item(barcode), self.ledger.today()).is_done

    def take_back(self, barcode):
        assert take_back(self.ledger, self._item(barcode), self.ledger.today()).is_done

    def lose(self, barcode):
        assert mark_lost(self.ledger, self._item(barcode), self.ledger.today()).is_done


@pytest.fixture
def school(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    school = School(tmp_path)
    yield school
    school.library.close()
