"""SCREEN, through SSH and telnet, as a terminal shows it."""

import asyncio
import base64
import random
import re

import pytest

from commands.screen import browsing, visit
from logs.searches import existing_search_log
from sessions.fullscreen import display
from store import revising
from tests.support.clients import Ssh, SshPipe, Telnet, eventually
from tests.support.recordings import casts, recorded
from tests.support.records import load_records, numbered, record
from tests.support.shell import tms
from tests.support.windows import (
    DOWN,
    F1,
    LEFT,
    PAGE_DOWN,
    SHIFT_TAB,
    UP,
    click,
    is_full_screen,
    is_restored,
    press,
    sees,
)

# Alone, Esc is known only after a pause. An unknown key after it ends that.
BACK, END = "\x1b\x1b[99~", "\x1b[F"
F2, F3 = "\x1bOQ", "\x1bOR"
WIDE = 100, 30


@pytest.fixture
def opened(server, connect):
    async def opened(size=WIDE, words="", user="guest"):
        client = await connect(Ssh(size, user=user), server, command=f"SCREEN {words}")
        await sees(client, "keys$")
        return client

    return opened


async def follow(client, *steps):
    """Type each step's keys, and wait for a finished frame that shows its texts in their order."""
    for keys, *texts in steps:
        is_finished = r"\A(?![^\n]*\n?[^\n]*… │$)"
        await press(client, keys, f"(?s){is_finished}.*" + ".*".join(map(re.escape, texts)))


def place_of(client, text):
    return next((row.index(text), at) for at, row in enumerate(client.rows) if text in row)


def logged(home):
    with existing_search_log(home.monitor_folder) as log:
        rows = log.requests("0", "9") if log else []
        return [(row.program, row.text, row.found) for row in rows]


VISITS = {
    "the first screen, and the keys": [
        (
            "",
            "Sample catalogue",
            "New in the catalogue",
            "Where the wild things are",
            "198 records",
        ),
        (DOWN, "▌ Where the wild things", "Sendak, Maurice"),
        ("?", "Keys", "walk the shelf"),
        (BACK + "why?", "› why? ", "F1 keys"),
        (F1, "Keys", "walk the shelf"),
    ],
    "letters go to the line, and it can be edited": [
        ("on freams", 'Nothing yet with "freams"'),
        (LEFT * 5 + "\x7fd", "› on dreams ", "▌ On dreams"),
        (END + "\x15shakesp", "▌ ", "Shakespeare"),
        ("\x17quick jokes", "› quick jokes "),
    ],
    "a slip is mended at Enter": [
        ("pride and prejudise", 'Nothing yet with "prejudise"', "Enter search"),
        ("\r", "Showing results for: pride and", "▌ Pride and prejudice", "Space keep"),
    ],
    "a book that is not held": [
        ("hamlet darwin\r", "Nothing was found", "Try fewer words", "hamlet ("),
        (DOWN + "\r", "› hamlet ", "found"),
    ],
    "a slash begins anew, unless it is among words that are being typed": [
        ("hamlet darwin\r", "Nothing was found"),
        ("/dreams", "› dreams ", "12 found"),
        ("\r//", "//"),
        (BACK, "› dreams ", "12 found", "Space keep"),
        ("/ac/dc", "› ac/dc "),
        ("\x15hamlet/password secret", "› hamlet/password **** "),
    ],
    "a message leaves the search as it was": [
        ("dreams\rj//TELL one\r", "› dreams ", "▌ On Sigmund", "WATCHING"),
        ("///TELL three\rk\x0c", "› dreams ", "▌ Dreams", "Space keep"),
    ],
    "narrowing, sorting and going back": [
        ("dreams", "12 found", "Narrow", "1960s", " 4 ━"),
        ("\rn\r", "× 1960s", "4 found"),
        ("o" + DOWN * 2 + "\r", "4 found: oldest first", "▌ Dora"),
        ("x", "12 found: oldest first", "▌ Alice"),
        (BACK * 2, "× 1960s", "4 found ─"),
        (BACK * 2, "12 found", "Enter to the list"),
        (BACK, "New in the catalogue", "198 records"),
        ("dreams" + SHIFT_TAB + DOWN * 5 + "\r", "Narrow", "Years", "1930s"),
    ],
    "going on from a card": [
        ("on dreams\r\r", "Enter follow"),
        (DOWN * 3 + "\r", '› heading:"Psychoanalysis" ', "found"),
        (BACK + "a", '› author:"Freud, Sigmund'),
        (BACK + "l", "like On dreams"),
        (BACK + "m", "MARC", "245 10", "On dreams"),
        (BACK + "w", "On the shelf", "▌ On dreams"),
        (END + DOWN + END + DOWN, "On the shelf", "▌ Keyboard music"),
    ],
    "printing, and what a guest cannot do": [
        ("dreams\rp", "print file", "This book", "This list of 12"),
        (DOWN + "\r", "Added 12 records."),
        ("p\r", "Added 1 record."),
        ("t", "takes an account"),
        ("i", "No other libraries"),
    ],
    "keeping and saving": [
        ("dreams\rv", "You have kept nothing"),
        (" j ", "★ 2 kept", "★ Dreams", "▌ ★ On Sigmund"),
        ("v", "You have kept 2"),
        ("c", "APA", "Grinstein, A. (1968)", "Jung, C. G. (1974)"),
        (BACK + " ", "★ 1 kept", "Taken off"),
        ("s", "Save 1 kept record", "list.ris"),
        ("\r", "Saved 1 record in list.ris.", "FIND record:"),
    ],
}


@pytest.mark.parametrize("name", VISITS)
async def test_a_visit(name, opened):
    await follow(await opened(), *VISITS[name])


async def test_every_way_to_save_writes_its_file(opened):
    client = await opened(words="on dreams")
    for at, ending in enumerate(
        ["ris", "bib", "xlsx", "csv", "txt", "txt", "txt", "txt", "mrc", "xml"]
    ):
        await follow(client, ("\t" * (not at) + f"s{DOWN * at}\r", f"records in list.{ending}"))
        await follow(client, (BACK + BACK + "\r", "Space keep"))


async def test_a_citation_goes_to_the_clipboard(opened):
    client = await opened(words="on dreams")
    await follow(client, ("\rc\r", "MLA", "Freud, Sigmund. On dreams."))
    copied = re.findall(rb"\x1b\]52;c;(.*?)\x07", client.raw)[-1]
    assert base64.b64decode(copied).startswith(b"Freud, Sigmund. On dreams.")


async def test_the_mouse(opened):
    client = await opened(words="dreams")
    await follow(client, (click(*place_of(client, "Fromm")), "▌ The forgotten", "Space keep"))
    await follow(client, (click(5, 9, button=65), "▌ Memories"))
    await follow(client, (click(*place_of(client, "keep")), "★ 1 kept"))
    await follow(client, (click(*place_of(client, "1960s")), "× 1960s", "4 found"))
    await follow(client, (click(*place_of(client, "× 1960s")), "12 found"))
    await follow(client, (click(*place_of(client, "Jung, C. G. (Carl")), '› author:"Jung'))
    await follow(client, (click(50, 1) + "\x15darwin", "› darwin ", "Darwin, Charles"))


async def test_editions_with_one_row_each_show_their_years(home, opened):
    editions = [record("100 1_$aLu, Xun", "245 10$aNa han", f"260 __$c{year}") for year in (1973, 1990)]  # fmt: skip
    load_records(home.library, "MORE", editions)
    client = await opened((40, 12), "--base MORE")
    await follow(client, ("na han", "2 found"), ("\r\r", "1973 · Na han", "1990 · Na han"))


async def test_editions_pages_and_other_catalogues(home, opened):
    editions = [
        record("100 1_$aLu, Xun", "245 10$aNa han$6880-02", "880 10$6245-02$a呐喊" + "集" * 50, f"260 __$c{year}")
        for year in (1973, 1990)
    ]  # fmt: skip
    load_records(home.library, "MORE", [*editions, *numbered(30)])
    client = await opened(words="--base MORE")
    await follow(
        client,
        ("volume", "30 found", " 1-12 ↓"),
        (PAGE_DOWN, "▌ Volume 00013", "↑ 13-24 ↓"),
        (UP, "▌ Volume 00012", "Volume 00023", "↑ 12-23 ↓"),
        (DOWN * 12, "Volume 00013", "▌ Volume 00024", "↑ 13-24 ↓"),
        ("\t" + END + UP, "▌ Volume 00029", "↑ 19-30 ─"),
        ("/呐喊", "2 found", "1 of 2 editions"),
    )
    assert [client.screen.buffer[4][column].data for column in (4, 45, 99)] == ["呐", "│", "│"]
    await follow(client, ("\r\r", "2 editions ─", "1973", "1990"), (BACK, "2 found"))
    await follow(
        client, ("/dreams\r", "Search every"), (DOWN + "\r", "All 2", "12 found", "· DEMO")
    )
    await follow(
        client, (f"b{DOWN}\r", "Sample catalogue", "12 found"), ("b" + END + "\r", "All 2")
    )
    load_records(home.library, "MORE", numbered(2), replace=True)
    await follow(client, ("/volume", "2 found"))


async def test_every_size_of_window_is_filled(opened):
    client = await opened(words="books about dreems by freud")
    for size in [(40, 12), (60, 40), (76, 17), (80, 24), (200, 50)]:
        client.resize(*size)
        whole = rf"(?s)Showing results.*▌ On dreams.*╯\n[^\n]{{{size[0] - 8}}}F1 keys\Z"
        rows = await sees(client, whole)
        assert len(rows) == size[1]
        assert {len(row) for row in rows[1:-1]} == {size[0]}
    client.resize(40, 12)
    await follow(client, ("\r\r" + END, "Subjects"), ("n", "Narrow", "1950s"), ("?", "Anywhere"))


async def test_only_a_settled_search_is_logged_and_no_password_is(home, opened):
    client = await opened()
    for at, key in enumerate("shakesp", 1):
        await follow(client, (key, f"› {'shakesp'[:at]}  "))
    await follow(client, (DOWN + "\tjk/password hunter2", "› password **** ", "A password?"))
    await follow(client, ("\rdreams\rn\r" + BACK + "/freud", "› freud ", "found"))
    client.type("\x04")
    await client.until(lambda: client.closed)
    assert is_restored(client)
    await eventually(lambda: len(logged(home)) == 3)
    assert [text for _, text, _ in logged(home)] == ["shakesp*", "dreams", "freud"]
    assert logged(home)[1] == ("SCREEN", "dreams", 12)
    recording = (await recorded(home, "logout")).read_text()
    assert len(re.findall('"m", "search ', recording)) == 3
    assert not any("hunt" in path.read_text() for path in casts(home))


async def test_a_watcher_sees_the_hits_but_no_password(accounts, opened, server, logged_in):
    client = await opened(words="dreams")
    watcher = await logged_in(Ssh(WIDE, user="operator"), server)
    number = re.search(r"(\d+) +GUEST", await watcher.enter_line("who"))[1]
    await press(watcher, f"watch {number}\r", "12 found")
    for at, key in enumerate("\x15password hunter2"):
        await follow(client, (key, "****" if at > 9 else ""))
    await sees(watcher, r"password \*+ ")
    assert not re.search(rb"password h|hunter", watcher.raw)


async def test_each_line_of_a_helper_is_a_search(accounts, opened, server, logged_in):
    client = await opened()
    helper = await logged_in(Ssh(WIDE, user="operator"), server)
    number = re.search(r"(\d+) +GUEST", await helper.enter_line("who"))[1]
    await press(helper, f"watch {number}\r", "New in the")
    helper.type("//take\rdreams\r//key c\r")
    await sees(client, "APA")
    for words in ("cats", "darwin"):
        helper.type(f"{words}\r")
        await sees(client, f"› {words} ")


async def test_eighty_columns_have_the_authors_and_the_keys_that_narrow(opened):
    client = await opened((80, 24), "dreams")
    await follow(client, ("\r", "│     Grinstein", "n narrow"), ("n\r", "n narrow  x widen"))
    await follow(client, ("/books about dreems by freud\rw", "On the shelf"))
    assert place_of(client, "▌")[1] == 12


async def test_no_keys_and_clicks_make_it_fail(opened):
    chance, client = random.Random(1971), await opened((80, 20))
    keys = [
        *"\r\r\t\tnxoawl vcmbsk?",
        UP,
        DOWN,
        DOWN,
        LEFT,
        END,
        PAGE_DOWN,
        BACK,
        BACK,
        "/dreams\r",
    ]
    for _ in range(150):
        place = chance.randrange(80), chance.randrange(19), chance.choice([0, 0, 64, 65])
        client.type(chance.choice(keys) if chance.random() < 0.8 else click(*place))
    await follow(client, (BACK + click(9, 1) + END + "\x15on dreams", "› on dreams ", "▌"))


async def test_find_and_screen_share_the_search_and_the_kept_list(
    server, connect, character_client
):
    client = await connect(character_client(WIDE), server)
    assert "SCREEN fills the window" in await client.log_in()
    await client.enter_lines("dreams", "before 1950", "keep 1")
    await follow(client, ("screen\r", "★ 1 kept", "× 1949 or earlier", "3 found", "★ The interp"))
    await follow(
        client, ("\x15darwi\r ", "★ 2 kept"), ("f", "found.", "Darwin, Charles", "new words")
    )
    await follow(client, ("kept\r", "You have kept 2"), ("SCREEN on dreams\r", "▌ On dreams"))
    assert b"TMS106I" not in client.raw
    await press(client, "\x03", "SPECIFY PROGRAM\n>\\Z")
    assert is_restored(client)


async def test_an_account_follows_a_search(home, accounts, opened, server, logged_in):
    load_records(home.library, "MORE", numbered(3))
    client = await opened(words="--base MORE volume", user="reader")
    await follow(
        client, ("\rt", "Follow volume"), ("\r", "you will be told what is new for volume")
    )
    load_records(home.library, "MORE", numbered(2, start=4))
    other = await logged_in(Ssh(WIDE, user="reader"), server, "find")
    assert "volume (2 new)" in await other.enter_line("following")
    await follow(
        client,
        ("t", "2 new for volume", "Unfollow volume"),
        ("\r", "2 new for volume ─", "▌ Volume 0000"),
        ("t\r", "Nothing is new"),
        (f"t{DOWN}\r", "no longer follow"),
        ("t", "You follow no search"),
    )


async def test_a_client_of_whole_lines_gets_find(server, connect, line_client):
    client = await connect(line_client(), server)
    assert "SCREEN" not in await client.log_in()
    reply = await client.enter_line("SCREEN dreams by freud")
    assert re.search(r"(?s)sends whole lines.*Here is FIND.*3 found", " ".join(reply.split()))
    assert "SCREEN needs a full screen" in await client.enter_line("screen")


async def test_a_search_may_begin_with_the_word_screen(home, user):
    load_records(home.library, "DEMO", [record("245 00$aA manual of screen printing")])
    assert "SCREEN needs" not in await user.enter_line("screen printing")


async def test_a_cataloger_edits_and_comes_back(accounts, opened):
    guest, client = (
        await opened(words="on dreams"),
        await opened(words="on dreams", user="cataloger"),
    )
    await follow(guest, ("\re", "Only a cataloger"))
    await press(client, "\re", r"^>\Z")
    assert not is_full_screen(client)
    await follow(client, ("title Of visions\rpost\r", "▌ Of visions", "record is saved"))
    await follow(client, ("k", "e edit"))


async def test_a_kiosk_forgets_an_idle_guest_but_no_account(accounts, start_server, connect):
    server = await start_server('[server]\nstart_program = "SCREEN"\n[limits]\nkiosk_seconds = 0.5')
    reader, guest = (
        await connect(Ssh(WIDE, user="reader"), server),
        await connect(Telnet(WIDE), server),
    )
    await guest.prompt()
    await follow(reader, ("dreams\r ", "★ 1 kept"))
    await follow(guest, ("guest\rdreams\r s\r" + BACK + "/freud", "★ 1 kept", "› freud"))
    await follow(guest, ("", "New in the catalogue"), (BACK + "\tv", "You have kept nothing"))
    await follow(guest, ("\x04", "SPECIFY PROGRAM"), ("files\r", "NO FILES"))
    await follow(reader, ("v", "You have kept 1"))


@pytest.mark.parametrize(("keys", "name"), [("p\r", "PRINT"), ("s\r" + BACK, "list.ris")])
async def test_a_guest_who_came_for_screen_alone_does_not_lose_a_file(opened, keys, name):
    guest = await opened(words="dreams by freud")
    await press(guest, f"\r{keys}q", f"Your files end with the session: {name}(.|\n)*TMS104A")
    await press(guest, f"type {name}\r", "Freud")
    guest.type("q\rbye\r")
    await guest.rest()


async def test_what_is_changed_or_deleted_in_view_is_not_shown_as_it_was(home, opened):
    tides = [record("245 00$aTides"), record("245 00$aTides of old")]
    load_records(home.library, "SEA", tides)
    client = await opened(words="--base SEA")
    await follow(client, ("tides\r", "▌ Tides ", "Tides of old"), (" v", "You have kept 1"))
    await follow(client, (" ", "You have kept 0"), (BACK, "2 found"))
    with revising(home.library, "SEA", "ADA", "retitle") as reviser:
        reviser.replace(2, record("245 00$aTides of late"))
    await follow(client, (DOWN, "▌ Tides of late"))
    with revising(home.library, "SEA", "ADA", "delete") as reviser:
        reviser.delete(2)
    deleted = "This record has been deleted since the search."
    await follow(client, (" ", "▌ This record has", deleted), (UP, "▌ Tides ", "Space keep"))
    await follow(client, (DOWN + "c", "▌ This record has", "╯", deleted))
    assert "clipboard" not in "".join(client.rows)


@pytest.mark.parametrize("command", [None, "SCREEN"])
async def test_a_kiosk_shows_a_file_and_asks_before_it_deletes_one(command, start_server, connect):
    server = await start_server('[server]\nstart_program = "SCREEN"')
    guest = await connect(Ssh(WIDE), server, command=command)
    await sees(guest, "New in the catalogue")
    await follow(guest, ("dreams by freud\rp\rp", "Leave, and show PRINT"))
    await follow(guest, (BACK + "q", "You have files", "Leave, and show PRINT"))
    await press(guest, DOWN + "\r", "Freud(.|\n)*TMS104A")
    assert is_restored(guest)
    await follow(guest, ("screen freud\r", "found"), ("\rq", "You have files"))
    await follow(guest, ("\r", "New in the catalogue"), ("\x04files\r", "NO FILES"))
    assert "Freud" not in "\n".join(guest.rows)


async def test_a_notice_hides_no_book_and_goes_with_a_key(accounts, server, opened, logged_in, monkeypatch):  # fmt: skip
    monkeypatch.setattr(display, "_GLANCE_SECONDS", 0)
    guest = await opened()
    await follow(guest, ("dreams\r", "12 found", "Space keep"))
    panes = guest.rows[:-1]
    operator = await logged_in(SshPipe("operator"), server, "tell 1 We close at five")
    assert (await sees(guest, "We close at five"))[:-1] == panes
    assert "We close" not in "".join(await press(guest, "o", "Best first"))
    operator.type("watch 1\n")
    await sees(guest, "IS WATCHING.*\nTo talk to the watcher")


@pytest.mark.parametrize("command", [None, "SCREEN"])
async def test_an_idle_kiosk_is_not_hung_up(command, accounts, start_server, connect):
    server = await start_server('[server]\nstart_program = "SCREEN"\n[limits]\nidle_seconds = 0.4')
    guest = await connect(Ssh(WIDE), server, command=command)
    await sees(guest, "New in the catalogue")
    reader = await connect(Ssh(WIDE, user="reader"), server)
    await reader.until(lambda: reader.closed)
    await follow(guest, ("dreams", "12 found"))


async def test_another_spelling_can_be_chosen(home, opened):
    load_records(home.library, "TOWN", [record("100 1_$aCornwell, Patricia", "245 10$aTides")])
    client = await opened(words="patricia cornwall --base TOWN")
    await follow(client, ("", "Did you mean: patricia cornwell"), (DOWN + "\r", "▌ Tides"))


async def test_a_line_that_finds_something_is_respelled_only_at_enter(home, opened):
    books = [record("100 1_$aAusten, Jane", f"245 10$aTale {number}") for number in range(10)]
    load_records(home.library, "TOWN", [*books, record("245 10$aSayings", "505 0_$aJane Austin")])
    load_records(home.library, "TOWN", [record("245 10$aJane in Austinville")])
    client = await opened(words="--base TOWN")
    await follow(client, ("jane austin", "1 found", "Sayings"), ("\r", "for: jane austen", "Tale"))


async def test_a_typist_who_outruns_the_search_is_answered_at_a_pause(opened, monkeypatch):
    searched, fetched_for = [], visit.fetched_for

    async def slowly(wanted, before):
        searched.append(wanted.place.search.words)
        if searched == ["d"]:
            await asyncio.Future()
        return await fetched_for(wanted, before)

    client = await opened()
    monkeypatch.setattr(visit, "fetched_for", slowly)
    monkeypatch.setattr(browsing, "_TOO_SLOW_SECONDS", 0)
    monkeypatch.setattr(browsing, "_PAUSE_SECONDS", 60)
    for at, key in enumerate("dreams", 1):
        await press(client, key, f"› {'dreams'[:at]} .*…")
    await follow(client, ("\r", "12 found", "Space keep"), ("/freud", "› freud ", "found"))
    assert list(dict.fromkeys(searched)) == ["d", "dreams", "freud"]


@pytest.mark.parametrize("keys", ["half a li", "find dreams\r", "screen dreams\r"])
async def test_a_kiosk_comes_back_without_the_task(keys, start_server, connect):
    server = await start_server('[server]\nstart_program = "SCREEN"\n[limits]\nkiosk_seconds = 0.7')
    guest = await connect(Ssh(WIDE), server)
    await sees(guest, "New in the catalogue")
    assert b"SEND BLOCK" not in guest.raw
    guest.type(f"\x04lab demo\r{keys}")
    await guest.until(lambda: b"topic 1" in guest.raw)
    await guest.until(lambda: b"New in the" in guest.raw.partition(b"topic 1")[2])
    shown = "\n".join(await press(guest, "\x04//task\r", "YOU HAVE NO TASK"))
    assert not re.search("half|dreams", shown)


async def test_a_session_that_began_in_screen_is_printed_and_rerun(home, opened):
    client = await opened()
    await follow(client, ("dreams\r", "› dreams ", "Space keep"))
    client.type("\x04")
    name = (await recorded(home, "logout")).stem
    assert "› dreams " in (await asyncio.to_thread(tms, home.path, "logs", "show", name)).stdout
    done = await asyncio.to_thread(tms, home.path, "replay", name, "--rerun")
    assert (done.returncode, done.stdout) == (0, "")


STEPHEN_KING = [
    *(record("100 1_$aKing, Stephen", f"245 10$aTale {number}") for number in range(10)),
    record("100 1_$aKing, Steven", "245 10$aPoverty"),
]


async def test_another_spelling_is_one_key_or_click_away_above_a_list(home, opened):
    load_records(home.library, "TOWN", STEPHEN_KING)
    client = await opened(words="steven king --base TOWN")
    offered = "› steven king ", "Did you mean: stephen king", "▌ Poverty", "F2 try that"
    taken = "› stephen king ", "▌ Tale"
    await follow(client, ("", *offered), (F2, *taken, "Enter to the list"))
    assert "F2" not in client.rows[-1]
    await follow(client, (BACK + "\r", *offered, "Space keep"), (F2, *taken, "Space keep"))
    for text in ("Did you mean", "try that"):
        await follow(client, (BACK, *offered))
        await follow(client, (click(*place_of(client, text)), *taken))


async def test_the_smallest_window_has_room_for_remarks_and_hits(home, opened):
    kinds = "Textbooks for foreign speakers", "Self-instruction", "Conversation and phrase books"
    books = [
        record(f"245 10$aHola {number}", f"650 _0$aSpanish language$v{kind}")
        for number, kind in enumerate([*kinds, "Grammar"])
    ]
    load_records(home.library, "TOWN", [*books, *STEPHEN_KING])
    client = await opened((40, 12), "--base TOWN")
    await follow(
        client,
        ("tale zzz", '"zzz" too. Type on,', "press Enter.", "Tale 0", "Tale 5", "1-6 ↓"),
        ("\x15tale", "Tale 2", "1-3 ↓", "Card"),
        ("\x15poverty hola\r", "Nothing was found", "Try fewer words", "hola ("),
        ("\x15learn spanish ", "Also showing", "Grammar.", "▌ Hola", "Hola", "1-2 ↓"),
        ("\r\r", "Card", "Hola"),
        (BACK * 2 + "zzz", "Grammar. …", "▌ Hola", "Hola", "F3 read on"),
        (F3, "Remarks", "Also showing", "Nothing yet"),
        (BACK, "4 found", "F3 read on"),
    )
    await follow(client, (click(*place_of(client, "…")), "Remarks", "Nothing yet"))


async def test_a_window_that_grows_again_shows_the_hits_that_it_had(opened):
    client = await opened(words="dreams")
    await follow(client, ("\r ", "★ 1 kept"), ("jjjjj", "12 found", "★ Dreams", "Space keep"))
    before = client.rows
    for steps, back in (([], ""), ([("v", "You have kept")], BACK)):
        client.resize(40, 12)
        await follow(client, ("", "↑ 4-6 ↓"), *steps)
        client.resize(*WIDE)
        client.type(back)
        await client.until(lambda: client.rows == before)


async def test_the_marks_follow_the_words_though_the_hits_stay(home, opened):
    load_records(home.library, "TOWN", [record("245 10$aTides of war", "520 __$aAn epic")])
    client = await opened(words="--base TOWN")
    for line, marked in (
        ("tides", "TidesTides"),
        ("tides epic", "TidesTidesepic"),
        ("wa", "warwar"),
    ):
        await follow(client, (f"\x15{line}", f"› {line}  ", "1 found"))
        cells = (client.screen.buffer[row][column] for row in range(30) for column in range(100))
        assert "".join(c.data for c in cells if c.fg == "magenta").replace("▌", "") == marked
