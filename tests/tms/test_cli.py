"""The `tms` command, as a shell runs it."""

import asyncio
import json
import os
import re
import resource
import signal
import socket
import stat
import subprocess
import sys

import pytest

from tests.support.clients import PASSWORD, Program, Ssh, Telnet, eventually
from tests.support.records import iso2709, numbered, record, written
from tests.support.shell import TMS, failure, served, tms


@pytest.fixture
def books(tmp_path):
    path = tmp_path / "books.mrc"
    path.write_bytes(iso2709(*numbered(20)))
    return path


def catalogs(home):
    return {
        row["code"]: row["records"] for row in json.loads(tms(home, "catalogs", "--json").stdout)
    }


def test_a_catalogues_life(tmp_path, books):
    home = tmp_path / "new"
    assert catalogs(home) == {}
    done = tms(home, "load", "bk", books, "--title", "Our books")
    assert (done.returncode, done.stdout) == (
        0,
        "BK has 20 records: 20 added, 0 replaced, 0 deleted, 0 rejected.\n",
    )
    assert json.loads(tms(home, "catalogs", "--json").stdout) == [
        {"code": "BK", "title": "Our books", "records": 20}
    ]
    assert (
        "0 replaced, 0 deleted, 0 rejected, 20 unchanged" in tms(home, "load", "BK", books).stdout
    )
    assert tms(home, "search", "BK", "'SU/shelf 1'", "--count").stdout == "3\n"
    assert tms(home, "search", "BK", "NOT 'SU/shelf 1'", "--count").stdout == "17\n"
    assert tms(home, "search", "BK", "'SU/shelf'", "--limit", "2").stdout.count("REC:") == 2
    assert tms(home, "browse", "BK", "su", "shelf 5", "-n", "9").stdout == (
        "Shelf 5  0003\nShelf 6  0003\n"
    )
    nothing = tms(home, "search", "BK", "'SU/shelg'")
    assert (nothing.returncode, nothing.stdout) == (0, "")
    assert "'SU/Shelf 6'" in nothing.stderr
    assert "TMS102I" in tms(home, "run", typed="guest\n").stdout
    assert catalogs(home) == {"BK": 20}
    assert tms(home, "drop", "bk").returncode == 0
    assert catalogs(home) == {}


def test_records_are_private_in_a_home_that_others_can_read(tmp_path, books):
    (home := tmp_path / "open").mkdir(mode=0o755)
    books.write_bytes(books.read_bytes() + b"00030nam  2200000   4500junk\x1d")
    tms(home, "load", "BK", books)
    modes = {path.name: stat.S_IMODE(path.stat().st_mode) for path in home.iterdir()}
    assert modes == {"catalogs": 0o700, "rejects": 0o700}


def test_search_writes_records_back_byte_for_byte(tmp_path, books):
    tms(tmp_path, "load", "BK", books)
    assert tms(tmp_path, "search", "BK", "'TI/vol'", "--format", "marc").stdout == books.read_text()


def test_the_home_option_goes_before_or_after_the_command(tmp_path, home):
    assert "DEMO" in tms(tmp_path / "other", "--home", home.path, "catalogs").stdout
    assert "DEMO" in tms(tmp_path / "other", "catalogs", "--home", home.path).stdout


def imported_by(home, *arguments):
    """The names of the modules that a new process imports for a command."""
    script = """import atexit, sys
atexit.register(lambda: print("Imported:", *sys.modules))
from tms.cli.main import main
main()"""
    done = tms(home.path, "-c", script, *arguments, command=sys.executable)
    assert done.returncode == 0
    return done.stdout.partition("Imported:")[2].split()


# A command imports these inside its function, when it is run.
NEVER_AT_THE_START = (
    r"asyncio|jinja2|numpy|rich|store\.(finding|formats\.(judged|lists)|lending\.ledger)"
)


def test_the_list_of_commands_imports_only_what_their_options_need(home):
    modules = imported_by(home, "--help")
    heavy = rf"{NEVER_AT_THE_START}|pyroaring|zstandard|store\.catalog|tms\.interface"
    assert "tms.cli.lab" in modules
    assert [name for name in modules if re.fullmatch(heavy, name)] == []


def test_a_search_imports_nothing_for_sessions_loads_or_plain_words(home):
    modules = imported_by(home, "search", "DEMO", "'AU/JUNG'")
    assert "store.catalog" in modules
    assert [name for name in modules if re.fullmatch(NEVER_AT_THE_START, name)] == []


def unread(home, *arguments):
    """The exit status of a command whose reader has left, as `head` does."""
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing) as pipe:
        command = [TMS, *arguments, "--home", home.path]
        return subprocess.run(command, stdout=pipe, stderr=pipe, timeout=120).returncode


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        (["catalogs"], 0),
        (["search", "--help"], 0),
        (["search", "DEMO", "'AU/JUNG'"], 0),
        (["search", "DEMO", "NOT 'AU/JUNG'", "--format", "marcxml"], 0),
        (["search", "NOPE", "'AU/JUNG'"], 2),
    ],
)
def test_a_reader_who_leaves_changes_no_exit_status(home, arguments, status):
    assert unread(home, *arguments) == status


def test_a_load_goes_on_when_nobody_reads_its_findings(home, books):
    books.write_bytes(books.read_bytes()[:-30])
    assert unread(home, "load", "BK", books) == 1
    assert catalogs(home.path)["BK"] == 19


@pytest.mark.parametrize("request_", ["'AU/JUNG'", "NOT 'AU/JUNG'"])
def test_results_that_do_not_fit_the_disk_are_a_failure(home, tmp_path, request_):
    def fill_the_disk():
        descriptor = os.open(tmp_path / "found", os.O_WRONLY | os.O_CREAT)
        os.lseek(descriptor, 200_000, os.SEEK_SET)
        os.dup2(descriptor, 1)
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    done = tms(home.path, "search", "DEMO", request_, preexec_fn=fill_the_disk)
    assert "File too large" in failure(done)


def test_a_damaged_record_is_a_finding(tmp_path, books):
    data = books.read_bytes()
    books.write_bytes(data[:-30])
    done = tms(tmp_path, "load", "BK", books)
    assert (done.returncode, done.stdout) == (
        1,
        "BK has 19 records: 19 added, 0 replaced, 0 deleted, 1 rejected.\n",
    )
    place = f"record 20 at byte {len(iso2709(*numbered(19)))} rejected: its directory lists"
    (rejects,) = (tmp_path / "rejects").iterdir()
    assert place in done.stderr
    assert str(rejects) in done.stderr
    assert place.encode() in rejects.read_bytes()
    assert iso2709(*numbered(1, 20))[:-30] in rejects.read_bytes()


def test_a_folder_and_standard_input_load(tmp_path, books):
    (folder := tmp_path / "in" / "more").mkdir(parents=True)
    books.rename(folder / "books")
    (folder / "README.txt").write_text("Our export")
    ris = "TY  - BOOK\nTI  - Основы расчета сетей\nER  - \n"
    done = tms(tmp_path, "load", "BK", folder.parent, "-", typed=ris)
    assert (done.returncode, done.stdout[:17]) == (0, "BK has 21 records")
    assert "standard input: 1 record without an 001" in done.stderr
    (folder / "russian").write_bytes(ris.encode("cp1251"))
    (folder / "torn").write_text("?")
    done = tms(tmp_path, "load", "BK", folder, "--dry-run")
    assert (done.returncode, done.stdout[:43]) == (1, "BK would have 21 records: 0 added, 0 replac")
    assert (
        'read as CP1251, as in "TI  - Основы расчета сетей". If that is wrong, name the encoding with --encoding'
        in done.stderr
    )
    assert "Passed over: " + str(folder / "torn") in done.stderr
    assert catalogs(tmp_path) == {"BK": 21}


def test_delete_check_and_export(tmp_path, books):
    books.write_bytes(books.read_bytes() + iso2709(record("001 n3", "003 Other", "245 00$aZ")))
    tms(tmp_path, "load", "BK", books)
    done = tms(tmp_path, "delete", "BK", "n1", "n2", "n3", "n99", "(Other)n3")
    assert (done.returncode, done.stdout) == (1, "BK has 18 records: 3 deleted.\n")
    assert "n3 is the 001 of the records 3 21" in done.stderr
    assert "No record has the 001 n99" in done.stderr
    assert tms(tmp_path, "delete", "BK", "--number", "3").returncode == 0
    assert tms(tmp_path, "check", "BK").stdout == "BK is sound: 17 records.\n"
    assert tms(tmp_path, "export", "BK", "-o", tmp_path / "out.mrc").returncode == 0
    assert (tmp_path / "out.mrc").read_bytes() == iso2709(*numbered(17, start=4))


def test_a_record_too_large_for_iso2709_is_reported_and_not_cut(tmp_path, books):
    books.write_bytes(written("json", record("245 00$a" + "x" * 20_000), *numbered(1)))
    tms(tmp_path, "load", "BK", books)
    done = tms(tmp_path, "export", "BK", "--format", "marc")
    assert (done.returncode, done.stdout) == (1, iso2709(*numbered(1)).decode())
    assert "record 1 left out: its field 245 does not fit ISO 2709; use marcxml" in done.stderr


async def test_a_backup_of_a_live_home_is_a_home(home, accounts, server, logged_in, tmp_path):
    await logged_in(Ssh(user="reader"), server, "cimaron2 demo 'AU/FREUD'", "//save kept ris")
    copy = tmp_path / "copy"
    for _ in range(2):
        assert (await asyncio.to_thread(tms, home.path, "backup", copy)).returncode == 0
    assert (copy / "ssh_host_key").read_bytes() == home.host_key_path.read_bytes()
    assert stat.S_IMODE((copy / "accounts.db").stat().st_mode) == 0o600
    assert tms(copy, "check", "DEMO").returncode == 0
    assert "TY  - BOOK" in tms(copy, "run", typed=f"reader\n{PASSWORD}\ntype kept\n").stdout
    assert "not a backup that is as TMS left it" in failure(tms(home.path, "backup", copy))
    assert "must lie apart" in failure(tms(home.path, "backup", tmp_path))


async def test_an_open_list_stays_right_through_an_update(home, books, user):
    tms(home.path, "load", "BK", books)
    await user.enter_lines("cimaron2 bk 'SU/shelf 1'", "all")
    books.write_bytes(iso2709(record("001 n15", "245 00$aRevised"), *numbered(2, start=28)))
    tms(home.path, "load", "BK", books)
    tms(home.path, "delete", "BK", "n8")
    assert "DELETED" in await user.enter_line("")
    assert "NOTHING WAS PRINTED: IT HAS BEEN DELETED" in await user.enter_line("hard")
    assert "TIT:  Revised" in await user.enter_line("")
    assert "002 RECORDS" in await user.enter_line("'SU/shelf 1'")


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["search", "DEMO", "'AU/SMITH' AND 'AU/JONES"], "UNBALANCED APOSTROPHES IN THE EXPRESSION, at column 16"),
        (["search", "DEMO", "AU/FREUD"], """Try "'AU/FREUD'\""""),
        (["search", "NOPE", "'AU/X'"], "there is no catalogue NOPE; the catalogues are DEMO"),
        (["search", "DEMO"], "Missing argument"),
        (["browse", "DEMO", "ZZ"], "has no index ZZ; it has AU, TI"),
        (["drop", "NOPE"], "there is no catalogue NOPE"),
        (["drop", "../x"], "2 to 8 letters or digits"),
        (["load", "BK", "absent.mrc"], "cannot read absent.mrc: No such file"),
        (["load", "BK", __file__], "does not hold MARC records"),
        (["load", "BK", __file__, "--format", "csv"], "no line near its top names the columns"),
        (["load", "BK", __file__, "--encoding", "klingon"], "cannot be read as klingon"),
        (["serve", "--telnet-port", "70000"], "70000 is not in the range"),
        (["frobnicate"], "No such command"),
    ],
)  # fmt: skip
def test_a_failure_is_one_clear_line(home, arguments, cause):
    assert cause in failure(tms(home.path, *arguments))
    assert home.library.codes() == ["DEMO"]


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ("[limits]\nidle_second = 5", "no setting idle_second in [limits]; did you mean idle_seconds?"),
        ("[server]\nkeep_days = 5", "no setting keep_days in [server]; did you mean keep_days in [monitor]?"),
        ("ssh_prot = 22", "stands before any section; did you mean ssh_port in [server]?"),
        ("[monitor]\nkeep_days = nan", "must be above 0"),
        ("[sever]", "no section [sever]; did you mean server?"),
        ("[server]\nguests = 'yes'", "guests in [server] must be true or false"),
        ("[limits]\nsessions = 0", "must be above 0"),
        ("[server", "tms.toml: Expected"),
        ("[indexes.NT]\nsources = [{tags = '500'}]", "index NT: the source with tags 500 needs subfields"),
        ("[indexes.NOTE]\nsources = []", "its code must be two letters"),
    ],
)  # fmt: skip
def test_a_wrong_setting_is_named(home, settings, cause):
    (home.path / "tms.toml").write_text(settings)
    assert cause in failure(tms(home.path, "reindex", "DEMO"))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_site_adds_an_index(home, encoding):
    settings = "[indexes.NT]\nscheme = 'words'\nsources = [{tags = '520', subfields = 'a'}]"
    (home.path / "tms.toml").write_text(settings, encoding)
    assert tms(home.path, "reindex", "DEMO").returncode == 0
    assert tms(home.path, "search", "DEMO", "'NT/fulfilments'", "--count").stdout == "1\n"


@pytest.mark.parametrize(("taken", "free"), [("telnet", "ssh"), ("ssh", "telnet")])
def test_a_port_in_use(home, taken, free):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        message = failure(tms(home.path, "serve", f"--{taken}-port", port, f"--{free}-port", 0))
    assert f"{port}: address already in use; choose another with --{taken}-port" in message


async def test_first_start_and_shutdown(tmp_path, logged_in):
    home, keys = tmp_path / "new", set()
    for _ in range(2):
        async with served(home) as server:
            clients = [await logged_in(kind(), server, "cimaron2") for kind in (Telnet, Ssh)]
            assert "007 RECORDS" in await clients[0].enter_lines("", "'AU/FREUD'")
            keys.add(clients[1].connection.get_server_host_key().get_fingerprint())
            server.process.send_signal(signal.SIGTERM)
            for client in clients:
                assert "TMS199I - TMS IS SHUTTING DOWN" in await client.rest()
            assert await server.process.wait() == 0
            assert b"Traceback" not in await server.process.stderr.read()
    assert len(keys) == 1
    endings = [path.read_text().splitlines()[-2:] for path in home.glob("monitor/*/*.cast")]
    assert [("TMS199I" in told, "logout" in last) for told, last in endings] == [(True, True)] * 4
    assert stat.S_IMODE((home / "ssh_host_key").stat().st_mode) == 0o600


async def test_a_second_signal_ends_even_a_stuck_server(home, add_program, logged_in, tmp_path):
    stuck = f"open({str(tmp_path / 'stuck')!r}, 'w').close()\n while True: pass"
    add_program("stuck", f"async def main(session, _):\n {stuck}")
    async with served(home.path) as server:
        (await logged_in(Telnet(), server)).type("stuck\r")
        await eventually((tmp_path / "stuck").exists)
        server.process.send_signal(signal.SIGINT)
        server.process.send_signal(signal.SIGTERM)
        assert await asyncio.wait_for(server.process.wait(), 5) == 2


def test_run_takes_a_program_and_a_script_from_a_file(home, tmp_path):
    (tmp_path / "script").write_text("'AU/FREUD'\nnone\n")
    with (tmp_path / "script").open() as script:
        done = tms(home.path, "run", "cimaron2", "demo", typed=None, stdin=script)
    assert (done.returncode, done.stdout.count("007 RECORDS SATISFY")) == (0, 1)
    assert tms(home.path, "run", "nothing").returncode == 2


async def test_a_load_shows_a_progress_bar_on_a_terminal(home, books, cleanup):
    client = await Program().start(TMS, "load", "BK", books, "--home", home.path)
    cleanup.push_async_callback(client.close)
    await client.rest()
    assert [row.split()[0:3:2] for row in client.rows[:2]] == [
        ["Reading", "100%"],
        ["Indexing", "100%"],
    ]


@pytest.fixture(scope="module")
def many_books(tmp_path_factory):
    path = tmp_path_factory.mktemp("many") / "many.mrc"
    path.write_bytes(iso2709(*numbered(6000)))
    return path


@pytest.mark.parametrize("options", [[], ["--replace"]])
async def test_a_killed_load_leaves_the_old_catalogue(home, books, many_books, options):
    tms(home.path, "load", "BK", books)
    load = await asyncio.create_subprocess_exec(
        *(TMS, "load", "BK", "/dev/stdin", "--home", home.path, *options),
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    # The pipe is never closed, so the load has taken most of this and cannot finish.
    load.stdin.write(many_books.read_bytes() * 6)
    await load.stdin.drain()
    await eventually(lambda: not load.stdin.transport.get_write_buffer_size())
    load.kill()
    await asyncio.wait_for(load.communicate(), 20)  # its workers share the pipe, and must go too
    assert catalogs(home.path) == {"BK": 20, "DEMO": 198}
    assert tms(home.path, "load", "BK", books).returncode == 0
    assert not list(home.library.folder.glob("*.draft"))


@pytest.mark.parametrize("options", [[], ["--replace"]])
def test_a_load_that_runs_out_of_room_leaves_the_old_catalogue(home, books, many_books, options):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_FSIZE, (200_000, 200_000))

    tms(home.path, "load", "BK", books)
    done = tms(home.path, "load", "BK", many_books, *options, preexec_fn=limit_files)
    assert "cannot write catalogue BK" in failure(done)
    assert catalogs(home.path)["BK"] == 20


def test_an_old_sqlite_is_refused_before_anything_is_written(tmp_path):
    old = "import sqlite3 as s; s.sqlite_version, s.sqlite_version_info = '3.34.1', (3, 34, 1)"
    script = f"{old}; from tms.cli.main import main; main()"
    done = tms(tmp_path / "home", "-c", script, "run", command=sys.executable)
    assert "needs SQLite 3.35 or later, but this Python has 3.34.1" in failure(done)
    assert not (tmp_path / "home").exists()
