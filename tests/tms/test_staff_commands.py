"""LOAD, EXPORT, USER and REPORT."""

import os
import re
from contextlib import suppress

import asyncssh
import pytest

from tests.support.clients import Ssh, SshPipe, Tab, Telnet, eventually, ssh_connection
from tests.support.dialogues import follow
from tests.support.records import iso2709, numbered
from tests.support.shell import served, tms
from tests.support.uploads import drafts, files_of, upload
from tms.accounts.passwords import hash_password
from tms.accounts.users import Role
from tms.home.settings import Server
from tms.server import listening
from tms.staff import load_reports
from tms.supervisor import attending

pytestmark = pytest.mark.usefixtures("accounts")

RECORDS = iso2709(*numbered(3))


async def command(server, user, line, typed=""):
    """Return the exit status of `ssh HOST line`, and all that it shows, as one line."""
    async with ssh_connection(server, user) as connection:
        done = await connection.run(line, input=typed or None, stdin=asyncssh.DEVNULL)
    return done.exit_status, " ".join((done.stderr + done.stdout).split())


async def test_load_and_export(home, server, logged_in, tmp_path):
    data = RECORDS + b"00030nam  2200000   4500junk\x1d"
    await upload(server, "cataloger", {"l'export de mars.mrc": data})
    (tmp_path / "same.mrc").write_bytes(data)
    summary = tms(home.path, "load", "new", tmp_path / "same.mrc", "--dry-run").stdout.strip()
    status, shown = await command(server, "cataloger", "LOAD new l'export de mars.mrc --dry-run")
    assert (status, summary in shown, home.library.codes()) == (1, True, ["DEMO"])
    user = await logged_in(SshPipe("cataloger"), server)
    await follow(
        user,
        [
            ('load new *.MRC --title "New books" --rejects bad', "Reading", "Indexing", "The rejected records are in bad.", "NEW has 3 records: 3 added, 0 replaced, 0 deleted, 1 rejected."),
            ("catalogs", "NEW", "New books"),
            ("type bad", "# l'export de mars.mrc: record 4", "junk"),
            ("export new list.doc", "THE ENDING .DOC NAMES NO FORMAT"),
            ("export new list.xlsx", "3 of 3 records written"),
            ("load new list.xlsx", "3 unchanged"),
            ("export new all of it.mrc", "3 of 3 records written", "now have all of it.mrc"),
            ("urbandoc new", "NEW is open"),
            ("history", "CATALOGER", "load l'export de mars.mrc: 3 added"),
        ],
    )  # fmt: skip
    assert str(tmp_path) not in shown + user.raw.decode()
    exported = (await files_of(server, "cataloger"))["all of it.mrc"]
    async with ssh_connection(server, "cataloger") as connection:
        done = await connection.run("export new --format marc", encoding=None)
    assert (done.exit_status, done.stdout) == (0, exported)
    assert exported.count(b"\x1d") == 3
    assert drafts(home) == []
    for path in home.library.folder.glob("*.db*"):  # guests can see a record's source
        assert b"tms-draft" not in path.read_bytes()


async def test_an_export_without_a_name_replaces_no_file(server, logged_in):
    user = await logged_in(SshPipe("cataloger"), server, "export demo", "export demo")
    assert len(await files_of(server, "cataloger")) == 2
    assert "-1.mrc" in await user.enter_line("files")


async def test_an_export_keeps_an_upload_of_its_name(server):
    await upload(server, "cataloger", {"more.mrc": RECORDS})
    for is_kept in (True, False):  # the second export is the same as the first
        status, shown = await command(server, "cataloger", "export demo more.mrc")
        assert (status, "more.mrc is kept as more-1.mrc" in shown) == (0, is_kept)
    files = await files_of(server, "cataloger")
    assert sorted(files) == ["more-1.mrc", "more.mrc"]
    assert (files["more-1.mrc"], files["more.mrc"].count(b"\x1d")) == (RECORDS, 198)


async def test_an_export_that_fits_only_in_an_uploads_place_leaves_that(home, start_server):
    size = len(tms(home.path, "export", "DEMO", "--format", "mrk").stdout.encode())
    server = await start_server(f"[limits]\nupload_bytes = {size + 5000}")
    await upload(server, "cataloger", files := {"all.mrk": b"x" * 6000})
    status, shown = await command(server, "cataloger", "export demo all.mrk")
    assert (status, "your uploads may hold" in shown) == (2, True)
    assert await files_of(server, "cataloger") == files


async def test_an_isis_data_base_and_a_saved_list_can_be_loaded(home, server, logged_in):
    await follow(
        await logged_in(SshPipe("cataloger"), server, "cimaron2 demo 'AU/FREUD'"),
        [
            ("//save freud.mrc marc", "SAVED"),
            ("//exit", "TMS104A"),
            (
                "load demo freud.mrc --replace",
                "EDIT UNDO 1 --base DEMO takes",
                "DEMO has 7 records",
            ),
            ("export demo cds.mst", "cds.mst", "cds.xrf"),
            ("export demo cds --format isis", "belongs to your ISIS"),
            ("export demo CDS.xrf --format marc", "belongs to your ISIS"),
            ("load two cds.mst --dry-run", "TWO would have 7 records"),
        ],
    )


async def test_what_cannot_be_done_says_why_and_changes_nothing(home, start_server, tmp_path):
    server = await start_server("[limits]\nupload_bytes = 2000")
    files = {"a.mrc": RECORDS, "notes.txt": b"These are no records."}
    await upload(server, "cataloger", files)
    (real := tmp_path / "real.mrc").write_bytes(RECORDS)
    for line, reason in [
        ("load", "Missing argument 'CODE'. HELP LOAD"),
        ("load x a.mrc", "2 to 8 letters"),
        ("load new a.mrc --colour", "No such option"),
        ('load new "a.mrc', "quotation mark"),
        (f"load new {real}", "YOU HAVE NO FILE"),
        ("load new -", "YOU HAVE NO FILE"),
        (f"load new a.mrc --mapping {real}", "YOU HAVE NO FILE"),
        (f"load new a.mrc --rejects {tmp_path}/rejects", "NO SLASH"),
        ("load new a.mrc --rejects A.mrc", "ANOTHER NAME"),
        ("load demo a.mrc notes.txt", "NOTHING WAS CHANGED: notes.txt"),
        (f"export demo -o {real}", "no slash"),
        ("export demo a.mrc", "your uploads may hold 2,000 bytes"),
    ]:
        status, shown = await command(server, "cataloger", line)
        assert (status, reason in shown) == (2, True), shown
        assert str(home.path) not in shown
    assert home.library.codes() == ["DEMO"]
    assert await files_of(server, "cataloger") == files
    assert real.read_bytes() == RECORDS


@pytest.fixture
def halfway(home, accounts, logged_in, cleanup):
    """Begin a load that has stored one file, and waits for the end of a second, which is a pipe."""

    async def halfway(server, code, kind=Ssh, *earlier_lines):
        await upload(server, "cataloger", {"first": RECORDS, "second": b""})
        path = accounts.uploads(accounts.named("cataloger").id).files()["second"].path
        path.unlink()
        os.mkfifo(path)
        user = await logged_in(kind(user="cataloger"), server, *earlier_lines)
        user.type(f"load {code} first second --title Changed\r")

        def opened():
            with suppress(OSError):  # nobody reads it yet
                return os.fdopen(os.open(path, os.O_WRONLY | os.O_NONBLOCK), "wb")

        return user, cleanup.enter_context(await eventually(opened))

    return halfway


async def assert_unchanged(home, before):
    await eventually(lambda: not drafts(home))
    assert home.library.survey()[0] == before
    assert not list(home.library.folder.glob("*.draft"))


@pytest.mark.parametrize(("ending", "code"), [("attn", "demo"), ("kick", "new"), ("role", "demo")])
async def test_a_load_that_is_stopped_changes_nothing(
    home, accounts, server, halfway, ending, code
):
    before = home.library.survey()[0]
    user, pipe = await halfway(server, code)
    if ending == "attn":
        user.type("\x03")
        assert "LOAD WAS STOPPED, AND NOTHING WAS CHANGED" in await user.prompt()
    elif ending == "kick":
        (login,) = (login for login in server.services.roster if login.doing == "LOAD")
        await command(server, "operator", f"kick {login.terminal.number}")
    else:
        accounts.change(accounts.named("cataloger").id, Role.READER, {}, keep_keys=True)
        pipe.write(RECORDS)
        pipe.close()
        await user.expect(r"no\s+longer\s+a\s+cataloger")
    await assert_unchanged(home, before)


async def dropped(server, user):
    await user.close()
    await eventually(lambda: not server.services.roster.with_accounts())


def finish(pipe):
    pipe.write(iso2709(*numbered(2, start=4)))
    pipe.close()


async def test_a_load_outlasts_its_line_and_its_report_waits(home, server, halfway, logged_in):
    user, pipe = await halfway(server, "new", Telnet, "dreams")  # in FIND
    await dropped(server, user)
    finish(pipe)
    await eventually(lambda: not server.services.lasting_tasks)
    assert home.library.info("NEW").size == 5
    assert b"TMS215I" not in (await logged_in(SshPipe("operator"), server)).raw
    for is_told, lines in [(True, []), (True, ["files"]), (False, [])]:  # until a line is typed
        user = await logged_in(SshPipe("cataloger"), server, *lines)
        assert (b"NEW has 5 records: 5 added" in user.raw) == is_told
    await follow(user, [("load --report", "YOUR LOAD OF NEW", "NEW has 5 records")])
    assert b"Reading" not in user.raw


async def test_a_report_that_was_watched_does_not_come_back_whole(served, logged_in):
    await upload(served, "cataloger", {"a.csv": b"Title\nNew\n"})
    user = await logged_in(Ssh(user="cataloger"), served)
    assert "columns: Title" in await user.enter_line("load seen a.csv")
    await dropped(served, user)  # and nobody can tell whether the line was dead before
    tab = await logged_in(Tab("cataloger"), served)
    assert (b"SEEN has 1 record: 1 added" in tab.raw, b"columns" in tab.raw) == (True, False)
    assert "columns: Title" in await tab.enter_line("load --report")
    await tab.enter_line("load seen a.csv")
    (login,) = served.services.roster
    assert load_reports.unread(login.files)
    await tab.socket.send_json({"ping": max(event.get("number", 0) for event in tab.events)})
    await eventually(lambda: not load_reports.unread(login.files))


async def test_a_load_keeps_the_files_that_it_was_started_on(home, server, logged_in, monkeypatch):
    monkeypatch.setattr(attending, "_MOST_AT_ONCE", 0)
    await upload(server, "cataloger", {"a.mrc": RECORDS, "b.mrc": iso2709(*numbered(2, start=4))})
    user = await logged_in(Ssh(user="cataloger"), server, "dreams by freud", "save c.mrc", "quit")
    user.type("load new *.mrc\r")
    await user.expect("Waiting for another load")
    await upload(server, "cataloger", {"a.mrc": b"junk", "d.mrc": b"junk"})
    await logged_in(SshPipe("cataloger"), server, "delete b.mrc", "delete c.mrc")
    server.services.memories[attending._Turns].release()
    assert "NEW has 8 records" in await user.prompt()
    assert drafts(home) == []


async def test_a_load_that_was_left_can_be_followed_and_stopped(home, server, halfway, logged_in):
    before = home.library.survey()[0]
    assert "TMS216I" in (await command(server, "cataloger", "load --report"))[1]
    await dropped(server, (await halfway(server, "demo"))[0])
    waiting, user = [await logged_in(Ssh(user="cataloger"), server) for _ in range(2)]
    assert b"YOUR LOAD OF DEMO IS STILL RUNNING" in user.raw
    user.type("load --report\r")
    await user.expect("Reading")
    user.type("\x03")
    for client in (user, waiting):
        await client.expect("LOAD WAS STOPPED")
    await assert_unchanged(home, before)


async def test_a_new_password_ends_a_load_that_was_left(home, accounts, server, halfway):
    before = home.library.survey()[0]
    user, pipe = await halfway(server, "demo")
    await dropped(server, user)
    accounts.set_password(accounts.named("cataloger").id, hash_password("another one"))
    finish(pipe)
    await assert_unchanged(home, before)


async def test_a_load_that_was_left_ends_at_shutdown_and_says_so(
    home, halfway, start_server, logged_in
):
    async with listening(home, Server(telnet_port=0, ssh_port=0)) as server:
        await dropped(server, (await halfway(server, "new"))[0])
    assert (home.library.codes(), drafts(home)) == (["DEMO"], [])
    assert b"LOAD WAS STOPPED" in (await logged_in(SshPipe("cataloger"), await start_server())).raw


async def test_a_load_ends_with_a_server_that_is_killed(home, halfway, start_server):
    before = home.library.survey()[0]
    async with served(home.path) as server:
        await halfway(server, "demo")
        server.process.kill()
        await eventually(lambda: len(drafts(home)) == 1)  # the server's own, with the load's files
    await start_server()
    await assert_unchanged(home, before)


async def test_an_operator_keeps_the_accounts(home, accounts, server, logged_in, caplog):
    key = asyncssh.generate_private_key("ssh-ed25519")
    await upload(server, "operator", {"id.pub": key.export_public_key(), "junk": b"junk"})
    operator = await logged_in(Ssh(user="operator"), server)
    await follow(
        operator,
        [
            ("user add anna --role cataloger", "TMS171A"),
            ("sesame-one", "TMS172A"),
            ("sesame-two", "not the same twice"),
            ("user add anna --role cataloger", "TMS171A"),
            ("sesame-one", "TMS172A"),
            ("sesame-one", "anna added, as cataloger."),
            ("user add ben --key id.pub", "ben added, as reader."),
            ("user add ben --key id.pub", "already an account ben"),
            ("user add guest --key id.pub", "reserved"),
            ("user set ben --key junk", "junk, line 1: not an SSH public key"),
            (f"user set ben --key {home.host_key_path}", "YOU HAVE NO FILE"),
            ("user set ben", "Give --role"),
            ("user set ben --role king", "is not one of"),
            ("user set nobody --role reader", "no account nobody; USER LIST"),
            ("user set reader --role cataloger --key id.pub", "reader changed."),
            ("user remove cataloger", "TMS187A"),
            ("no", "cataloger is kept"),
            ("user remove cataloger", "TMS187A"),
            ("yes", "cataloger removed."),
            ("help user", "USER PASSWD name"),
        ],
    )
    listed = (await operator.enter_line("user list")).partition("\nTMS104A")[0]
    assert re.search(r"reader +cataloger +yes +1", listed)
    line = "user passwd ben --password-stdin"
    assert (await command(server, "operator", line, "sesame-ben\n"))[0] == 0
    for name, way in [("anna", {"password": "sesame-one"}), ("ben", {"password": "sesame-ben"}), ("ben", {"client_keys": [key], "password": None})]:  # fmt: skip
        async with ssh_connection(server, name, **way) as connection:
            assert (await connection.run("files")).exit_status == 0
    await operator.enter_line("user")
    await eventually(lambda: sum(b"LOGGED OUT" in path.read_bytes() for path in home.path.rglob("*.cast")) == 4)  # fmt: skip
    files = [path.read_bytes() for path in home.path.rglob("*") if path.is_file()]
    assert not any(b"sesame" in data for data in (operator.raw, caplog.text.encode(), *files))


async def test_no_password_is_asked_where_it_would_show(accounts, server, logged_in):
    status, shown = await command(server, "operator", "user add anna", "sesame\nsesame\n")
    assert (status, "use ssh -t" in shown, "PASSWORD:" in shown) == (2, True, False)
    operator = await logged_in(Telnet(user="operator"), server)
    (terminal,) = [
        terminal for terminal in server.manager.terminals.values() if terminal.link.kind == "telnet"
    ]
    terminal.link.is_private = False  # as from another machine, with plaintext_passwords
    operator.type("user passwd reader\rsesame\r")
    assert "unencrypted" in await operator.prompt()
    await operator.enter_line("files")
    assert b"sesame" not in operator.raw


async def test_the_last_operator_stays(accounts, server):
    accounts.add("locked", Role.OPERATOR, None, {})  # it has no way to log in
    for line, status, reply in [
        ("user remove operator", 2, "add --yes"),
        ("user remove operator --yes", 2, "no operator could log in"),
        ("user set operator --role reader", 2, "no operator could log in"),
        ("user set reader --role operator", 0, "reader changed"),
        ("user set operator --role reader", 0, "operator changed"),
        ("user list", 2, "FOR OPERATORS ONLY"),
    ]:
        outcome = await command(server, "operator", line)
        assert (outcome[0], reply in outcome[1]) == (status, True), outcome


async def test_the_report_is_that_of_the_shell(home, server, user, logged_in):
    await user.enter_line("xyzzy plugh")
    await eventually(lambda: home.logged_requests("FIND"))
    await follow(
        await logged_in(SshPipe("operator"), server),
        [
            ("report --top 3", "xyzzy plugh"),
            ("report --since yesterday", "does not match"),
            ("report -o ../r.csv", "A FILE'S NAME IS"),
            ("report -o r.csv", "now have r.csv"),
        ],
    )
    expected = tms(home.path, "logs", "report", "--format", "csv").stdout.splitlines()
    assert (await files_of(server, "operator"))["r.csv"].decode().splitlines() == expected
    async with ssh_connection(server, "operator") as connection:
        done = await connection.run("report --format csv")
    assert (done.exit_status, done.stdout.splitlines()) == (0, expected)


@pytest.mark.parametrize("name", ["guest", "operator"])
async def test_a_title_is_still_a_search(server, logged_in, name):
    client = await logged_in(SshPipe(name), server)
    titles = ["report on the banality of evil", "export controls", "load of trouble", "user friendly", "Users and machines", "report -- a novel"]  # fmt: skip
    for title in titles:
        assert "TMS104A" not in await client.enter_line(title), title
        assert "TMS106I" in await client.enter_line("//exit")


@pytest.mark.parametrize("name", ["guest", "reader"])
async def test_those_who_may_not_are_told_whom_it_is_for(server, logged_in, name):
    await follow(
        await logged_in(SshPipe(name), server),
        [
            ("load", "LOAD IS FOR CATALOGERS ONLY", "FIND load"),
            ("LOAD main export.mrc", "LOAD IS FOR CATALOGERS ONLY"),
            ("load demo books", "LOAD IS FOR CATALOGERS ONLY"),
            ("export demo", "EXPORT IS FOR CATALOGERS ONLY"),
            ("user add anna", "USER IS FOR OPERATORS ONLY"),
            ("report", "REPORT IS FOR OPERATORS ONLY"),
            ("report --top 5", "REPORT IS FOR OPERATORS ONLY"),
        ],
    )


async def test_a_sites_program_keeps_its_name(add_program, server, logged_in):
    add_program("report", "async def main(session, arguments):\n    await session.say('OUR OWN')")
    await follow(await logged_in(SshPipe(), server), [("report", "OUR OWN")])
