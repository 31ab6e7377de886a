"""`tms desk` from a spreadsheet to a restore."""

import json
import stat

import pytest

from store import lending
from tests.support.shell import failure, tms
from tms.home.folder import Home

BOOKS = "Title,Author,Barcode,Location\nEmma,Jane Austen,000101,\nAtlas,Ann Map,B2,REF\n"
PEOPLE = "Card,Name,Group,Contact\n1001,Ann Lee,7B,+44 1\n1002,=Bob Roy,7B,\n"


@pytest.fixture
def run(tmp_path):
    def run(line):
        return tms(tmp_path / "home", *line.split(), cwd=tmp_path)

    (tmp_path / "books.csv").write_text(BOOKS)
    (tmp_path / "people.csv").write_text(PEOPLE)
    run("load LIB books.csv")
    return run


def said(done):
    return done.returncode, done.stdout.strip()


def test_a_day_at_the_shell(run, tmp_path):
    home = Home(tmp_path / "home")
    assert said(run("desk loans --json")) == (0, "[]")
    assert said(run("desk return B2")) == (1, "Atlas (B2) was not out.")
    assert "nobody has the card 1001" in failure(run("desk lend 1001 B2"))
    assert not home.ledger.exists()

    (home.path / "tms.toml").write_text("[desk.locations.REF]\nloans = 0\n[desk.groups.Staf]")
    loaded = run("desk borrowers people.csv")
    assert said(loaded) == (0, "2 borrowers added, 0 updated, 0 unchanged, 0 skipped.")
    assert "rules for the group STAF, and no borrower" in loaded.stderr
    assert "not for loan; --override" in failure(run("desk lend 1001 B2"))
    assert "no copy has the barcode B9" in failure(run("desk lend 1001 B9"))
    assert run("desk lend 1001 B2 --override").stdout.startswith("Lent to Ann Lee: Atlas (B2), due")
    assert "it is out to Ann Lee" in failure(run("desk lend 1002 B2"))
    assert "Ann Lee still has 1 loan" in failure(run("desk remove 1001"))
    assert said(run("desk new-card 1001")) == (0, "Ann Lee now has the card P1001.")
    assert "was replaced" in failure(run("desk lend 1001 000101"))
    (loan,) = json.loads(run("desk loans --json").stdout)
    assert (loan["card"], loan["barcode"], loan["overdue"]) == ("P1001", "B2", False)

    run("desk borrowers -o list.csv")
    assert "'=Bob Roy" in (tmp_path / "list.csv").read_text()
    assert stat.S_IMODE((tmp_path / "list.csv").stat().st_mode) == 0o600
    assert "0 updated, 2 unchanged" in run("desk borrowers list.csv").stdout

    assert run("desk lend 1002 000101").returncode == 0
    ann, bob = sorted(lending.all_borrowers(home.ledger))
    (emma,) = lending.open_loans(home.ledger, bob)
    lending.place_hold(home.ledger, ann, emma.item.work, home.ledger.today())
    status, text = said(run("desk return 000101"))
    assert (status, text[:50]) == (1, "Returned: Emma (000101).\nIt is held for Ann Lee: s")
    assert said(run("desk remove --group 7b")) == (1, "1 borrower removed.")
    assert said(run("desk return B2")) == (0, "Returned: Atlas (B2).")

    (home.path / "tms.toml").write_text("[desk]\nloan = 3")
    assert "tms.toml: there is no setting loan" in failure(run("desk lend P1001 B2"))


def test_a_card_that_could_be_a_barcode_is_refused_or_reported(run, tmp_path):
    (tmp_path / "people.csv").write_text("Card,Name\nb2,Ann\n101,Bob\nB3,Cy\n")
    loaded = run("desk borrowers people.csv")
    assert said(loaded) == (1, "2 borrowers added, 0 updated, 0 unchanged, 1 skipped.")
    assert "b2 is the barcode of a copy" in loaded.stderr
    assert "card 101 from barcode 000101" in loaded.stderr
    (tmp_path / "books.csv").write_text(f"{BOOKS}Kim,Rudyard Kipling,B3,\n")
    run("load LIB books.csv")
    status, text = said(run("check LIB"))
    assert status == 1 and "Card B3 is also a barcode" in text


def test_loans_are_backed_up_checked_and_restored(run, tmp_path):
    path = tmp_path / "home" / "loans.db"
    run("desk borrowers people.csv")
    run("desk lend 1001 B2")
    assert run("backup copy").returncode == 0
    path.write_bytes(path.read_bytes()[:8192] + bytes(8192) + path.read_bytes()[16384:])
    status, text = said(run("check LIB"))
    assert status == 1 and "loans.db" in text
    assert "loans.db is damaged" in failure(run("backup copy"))
    path.unlink()
    assert "loans.db is gone" in failure(run("backup copy"))
    run("desk borrowers people.csv")
    assert "loans.db is not the one" in failure(run("backup copy"))
    assert run("restore copy").returncode == 0
    assert "The desk's file is sound: 2 borrowers, 1 open loan." in run("check LIB").stdout
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
