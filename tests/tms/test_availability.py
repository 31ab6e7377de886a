"""Every way in says where a copy is, at once, and never who has it."""

import re

import aiohttp
import pytest

from tests.support.clients import Ssh, SshPipe
from tests.support.counter import Counter
from tests.support.records import load_records, record
from tests.support.shell import tms
from tests.support.windows import sees

BOOKS = [
    record("001 b1", "245 10$aHarbour fog", "952 __$aMAIN$bMAIN$o823 LAR$p3001"),
    record("001 b2", "245 10$aRiver fog", "952 __$aMAIN$bMAIN$o823 BIR$p3002"),
]
DUE = "On loan, due 2027-03-22"


@pytest.fixture
def desk(home):
    home.library.drop("DEMO")
    load_records(home.library, "TT", BOOKS)
    return Counter(home.library, home.ledger)


async def test_a_loan_shows_everywhere(served, desk, connect, yaz):
    finder = await connect(SshPipe("guest"), served)
    await finder.log_in()
    listed = await finder.enter_lines("find", "fog")
    screen = await connect(Ssh((100, 30)), served, command="SCREEN harbour")
    await sees(screen, r"823 LAR \(On the shelf\)")
    assert listed.count("on the shelf") == 2

    desk.lend("3001")
    await sees(screen, rf"823 LAR \({DUE}\)")  # with no key pressed
    narrowed = await finder.enter_line("available")
    assert ("River fog" in narrowed, "Harbour" in narrowed) == (True, False)
    listed = await finder.enter_line("back")
    assert re.search(r"823 LAR . due 2027-03-22.*a\. available \(1\)", listed, re.DOTALL), listed
    texts = [await finder.enter_lines("harbour", "1")]
    texts.append(await finder.enter_lines("quit", "cimaron2", "'TI/harbour'", "all"))
    async with aiohttp.ClientSession(f"http://127.0.0.1:{served.web_port}") as web:
        texts.append(await (await web.get("/record/TT/1")).text())
        page = await (await web.get("/search?q=fog")).text()
        assert (DUE in page, "Secret" in page) == (True, False)
        page = await (await web.get(re.search(r'/search\S*status=\w+', page)[0].replace("&amp;", "&"))).text()  # fmt: skip
        assert ("River" in page, "Harbour" in page) == (True, False)
    lines = [f"open 127.0.0.1:{served.z3950_port}/TT", "find fog", "format opac", "show 1+2"]
    texts.append(opac := await yaz(*lines, client="yaz-client"))
    assert [(DUE in text, "Secret" in text) for text in texts] == [(True, False)] * 4, texts
    flags = re.findall(r"(?s)availableNow: (\S+).*?itemId: (\d+)", opac)
    assert {barcode: flag != "0" for flag, barcode in flags} == {"3001": False, "3002": True}
    assert re.findall(r"availabi?l\w*Date: (\S+)", opac) == ["2027-03-22"], opac


async def test_whoever_takes_away_a_copy_that_is_out_is_told(home, accounts, server, desk, connect):
    desk.lend("3001")
    told = "A copy that is out is no longer in TT: Harbour fog (3001). Its loan is kept"
    assert told in " ".join(tms(home.path, "delete", "TT", "b1").stderr.split())
    assert told not in tms(home.path, "undo", "TT", "1").stderr
    assert desk.loans() == ["Harbour fog"]
    assert told in tms(home.path, "undo", "TT", "2").stderr

    cataloger = await connect(SshPipe("cataloger"), server)
    await cataloger.log_in()
    desk.lend("3002")
    answers = [await cataloger.enter_line(line) for line in ("edit 3002", "withdraw 1", "post")]
    assert "no longer in TT: River fog (3002)" in " ".join(answers[-1].split()), answers
    tms(home.path, "undo", "TT", "3")
    assert "copies on loan (2); --yes drops it" in tms(home.path, "drop", "TT").stderr
    assert "Harbour fog (3001)" in " ".join(tms(home.path, "drop", "TT", "--yes").stderr.split())
    assert desk.take_back("3001").loan.item.work.title == "Harbour fog"
