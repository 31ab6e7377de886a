"""A small school library. Its records and its borrowers are model-written."""

from datetime import UTC, datetime

import pytest

from store.lending import add_borrower, tie_account
from tests.support.clients import PASSWORD
from tests.support.desk import book
from tests.support.records import load_records
from tms import Role
from tms.accounts import passwords

RULES = "[server]\nweb_port = 0\n[desk]\ndays = 14\nloans = 3\nrenewals = 1\ntime_zone = 'UTC'\n"


def copy(barcode, more=""):
    return f"952 __$aMAIN$bMAIN$cFIC$o823 LAR$p{barcode}{more}"


BOOKS = [
    book(1, "Larch, Ann", "Harbour lights", 1998, copy(3001), copy(3002)),
    book(
        2, "Birch, Tom", "Tides and currents of the northern and the southern seas", 2004, copy(1)
    ),
    book(3, "Alder, Rosa", "Lost harbours", 1987, copy(2)),
    book(4, "Alder, Rosa", "Coast atlas", 1990, copy(3004, "$71")),
    book(
        5,
        "Oak, Ida",
        "Knots",
        2001,
        "020 __$a9780306406157",
        "650 _0$aRopework.",
        "952 __$aMAIN",
        "952 __$aMAIN",
    ),
    book(6, "Oak, Ida", "Desk loans: renew or hold", 2002, copy(3006)),
    book(7, "Oak, Ida", "Staff secrets", 2003, "942 __$n1", copy(3007)),
]


class School:
    def __init__(self, home, start_server, logged_in):
        self.home, self._start_server, self._logged_in = home, start_server, logged_in
        self.go_to_day(1)

    def go_to_day(self, day):
        self.home.ledger.clock = datetime(2027, 3, day, 12, tzinfo=UTC).timestamp

    def add(self, card, name, group="4B", account=None):
        borrower = add_borrower(self.home.ledger, card, name, group, "", lambda text: False)
        if account:
            tie_account(self.home.ledger, borrower, self.home.accounts.require(account).id)

    async def open(self, settings=""):
        self.server = await self._start_server(RULES + settings)

    async def enter(self, client, *lines):
        return await self._logged_in(client, self.server, *lines)


@pytest.fixture
def school(home, accounts, start_server, logged_in):
    (home.path / "tms.toml").write_text(RULES)
    load_records(home.library, "MAIN", BOOKS)
    accounts.add("helper", Role.READER, passwords.hash_password(PASSWORD), {})
    accounts.set_desk(accounts.require("helper").id, True)
    home.__dict__.pop("settings", None)
    return School(home, start_server, logged_in)


@pytest.fixture
async def lending(school):
    await school.open()
    school.add("21001", "Mia Stone", account="reader")
    school.add("21002", "Ben Okafor")
    school.add("21003", "Ben Adler", "5A")
    return school
