"""No command writes on a file of a home, on an ISIS data base, or on its own input."""

import shutil
from contextlib import redirect_stderr, redirect_stdout

import click
import pytest
from click import ClickException

from store.errors import Refusal
from tests.support.inventory import shell_commands
from tests.support.records import iso2709, numbered, stored
from tests.support.shell import failure, tms
from tms.cli.main import cli
from tms.errors import SetupError

# Any other path that a command takes is tried as an output.
ONLY_READ = {"home", "files", "mapping", "each", "deck", "keys", "key_files", "source", "queries", "statements", "topics", "judgments", "roster"}  # fmt: skip
ONLY_READ_BY = {("tms urbandoc check", "file"), ("tms desk borrowers", "file"), ("tms desk labels", "file"), ("tms restore", "folder"), ("tms meaning", "folder")}  # fmt: skip
OUTPUTS = {
    f"{context.command_path} {parameter.opts[-1]}": (context, parameter)
    for context in shell_commands()
    for parameter in context.command.params
    if isinstance(parameter.type, click.Path | click.File)
    and parameter.name not in ONLY_READ
    and (context.command_path, parameter.name) not in ONLY_READ_BY
}
# What a command needs before it writes, if that is more than the code of a catalogue.
ARGUMENTS = {
    "tms backup": [],
    "tms check": ["DEMO", "--records"],
    **{
        f"tms desk {name}": [] for name in ("borrowers", "cards", "overdue", "stock report", "year")
    },
    "tms desk labels": ["DEMO", "--find", "dreams"],
    "tms find": ["DEMO", "dreams"],
    "tms lab class": ["one", "roster.csv"],
    "tms lab results": ["task"],
    "tms logs export": [],
    "tms logs report": [],
    "tms load": ["DEMO", "books.mrc"],
    "tms recognize": ["cards.txt"],
    "tms retrieve": ["DEMO", "IF LANGUAGE = GER LISTM RECORD"],
    "tms urbandoc search": ["DEMO", "DREAMS"],
}
# An ending that a command writes, if .mrc is not one.
ENDINGS = {
    "tms desk borrowers": ".csv",
    **{
        f"tms desk {name}": ".html"
        for name in ("cards", "labels", "overdue", "stock report", "weed", "year")
    },
    "tms genesis": ".txt",
    "tms lab results": ".csv",
    "tms logs export": ".csv",
    "tms logs report": ".txt",
    "tms urbandoc publish": ".txt",
}
GUARDED = "write somewhere else|may hold slips"  # `tms lab class` replaces no file at all
TERMS = """@prefix skos: <http://www.w3.org/2004/02/skos/core#> .
<urn:x:1> a skos:Concept; skos:prefLabel "Dreams"@en ."""
FORBIDDEN = [
    "home/catalogs/DEMO.db",
    "home/catalogs/NEW.db",
    "home/catalogs/DEMO.db-wal",
    "home/accounts.db",
    "home/accounts.db-journal",
    "home/ssh_host_key",
    "home/tms.toml",
    "home/monitor/searches.db",
    "home/programs/new.py",
    "isis/../home/tms.toml",
    "tls.pem",
    "link",
    "link-to-nothing",
    "folder-link/DEMO.db",
    "hard-link",
    "kept-elsewhere.py",
    "other/catalogs/DEMO.db",
    "other/ssh_host_key",
    "other/tms.toml",
    "stray.db",
    "stray.db-shm",
    "isis/CDS.MST",
    "isis/cds.xrf",
    "isis/cds.stw",
    "link-to-isis",
]


def run(*words):
    """Run a command in this process, which is quicker."""
    with open("/dev/null", "w") as sink, redirect_stdout(sink), redirect_stderr(sink):  # noqa: PTH123
        return cli.main(["--home", "home", *words], standalone_mode=False)


@pytest.fixture
def desk(tmp_path, home, accounts, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(home.path, "other")
    shutil.copy("home/catalogs/DEMO.db", "stray.db")
    (tmp_path / "isis").mkdir()
    home.programs_folder.mkdir()
    for name in ("isis/CDS.MST", "isis/cds.xrf", "tls.pem", "kept-elsewhere.py"):
        (tmp_path / name).write_text("precious")
    (home.path / "tms.toml").write_text('[server]\ntls_certificate = "../tls.pem"')
    (home.programs_folder / "own.py").symlink_to(tmp_path / "kept-elsewhere.py")
    (tmp_path / "link").symlink_to("home/ssh_host_key")
    (tmp_path / "link-to-nothing").symlink_to("home/catalogs/NEW.db")
    (tmp_path / "link-to-isis").symlink_to("isis/cds.xrf")
    (tmp_path / "folder-link").symlink_to("home/catalogs")
    (tmp_path / "hard-link").hardlink_to(home.host_key_path)
    (tmp_path / "books.mrc").write_bytes(iso2709(*numbered(2)) + b"not a record\x1d")
    (tmp_path / "cards.txt").write_text("Larch, Ann.\n\nHarbour lights. Leeds, Pike, 1999.\n")
    (tmp_path / "terms.ttl").write_text(TERMS)
    (tmp_path / "roster.csv").write_text("name\nAnn Larch\n")
    (tmp_path / "topics.csv").write_text("topic,text\n1,Dreams\n")
    (tmp_path / "answers.csv").write_text(f"topic,record,grade\n1,{stored(home.library, 'DEMO')[1].control('001')},1\n")  # fmt: skip
    run("lab", "add", "task", "DEMO", "--topics", "topics.csv", "--judgments", "answers.csv")
    run("urbandoc", "thesaurus", "import", "DEMO", "terms.ttl")
    return tmp_path


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file())
    return {path: path.read_bytes() for path in files if "searches.db" not in path.name}


def disguises(desk, ending):
    """Names that lead to what is kept, and whose ending gives a command no reason to refuse."""
    links = {f"link-{place}{ending}": path for place, path in enumerate(FORBIDDEN)}
    for link, path in links.items():
        (desk / link).symlink_to(path)
    (desk / f"hard-link{ending}").hardlink_to(desk / "home/accounts.db")
    shutil.copy(desk / "stray.db", desk / f"stray{ending}")
    stems = ["hard-link", "stray", "home/catalogs/NEW", "home/programs/new", "folder-link/NEW", "other/catalogs/NEW"]  # fmt: skip
    return [*links, *(stem + ending for stem in stems)]


def test_the_outputs_are_found():
    assert {"tms export -o", "tms load --rejects", "tms urbandoc search --marc"} <= set(OUTPUTS)


@pytest.mark.parametrize("output", OUTPUTS)
def test_an_output_lands_on_nothing_that_is_kept(desk, output):
    context, parameter = OUTPUTS[output]
    line = [*context.command_path.split()[1:], *ARGUMENTS.get(context.command_path, ["DEMO"])]
    line += parameter.opts[-1:] if isinstance(parameter, click.Option) else []
    if context.command_path in ("tms desk cards", "tms desk stock report"):
        run("desk", "borrowers", "roster.csv")
        run("desk", "stock", "start")
    disguised = disguises(desk, ENDINGS.get(context.command_path, ".mrc"))
    before = contents(desk)
    for path in FORBIDDEN:
        with pytest.raises(
            (SetupError, Refusal, ClickException), match=f"{GUARDED}|names no format"
        ):
            run(*line, path)
    for path in disguised:
        with pytest.raises((SetupError, ClickException), match=GUARDED):
            run(*line, path)
    assert contents(desk) == before
    for _ in range(1 if context.command_path == "tms lab class" else 2):
        run(*line, "harmless")
        assert (desk / "harmless").exists()


@pytest.mark.parametrize(
    "line",
    [
        "load DEMO books.mrc --rejects",
        "load DEMO . --rejects",
        "retrieve books.mrc LISTM -o",
        "genesis books.mrc -o",
        "recognize --cards books.mrc -o",
        "urbandoc check DEMO books.mrc --fix",
    ],
)
def test_an_output_does_not_land_on_the_input(desk, line):
    words = ["IF LANGUAGE = GER LISTM RECORD" if word == "LISTM" else word for word in line.split()]
    (desk / "alias").symlink_to("books.mrc")
    with pytest.raises(SetupError, match="is what this command reads"):
        run(*words, "alias")
    for path in ("books.mrc", str(desk / "books.mrc")):
        with pytest.raises((SetupError, Refusal), match=r"this command reads|ending \.mrc"):
            run(*words, path)


def test_a_format_that_is_named_opens_no_way_to_what_is_kept(desk):
    before = contents(desk)
    for path in FORBIDDEN:
        with pytest.raises(SetupError, match="write somewhere else"):
            run("export", "DEMO", "--format", "marc", "-o", path)
    assert contents(desk) == before


def test_an_output_does_not_land_on_standard_input(desk, monkeypatch):
    with (desk / "cards.txt").open() as cards, pytest.raises(SetupError, match="reads"):
        monkeypatch.setattr("sys.stdin", cards)
        run("recognize", "-", "-o", "cards.txt", "--format", "mrk")


def test_rejects_are_not_added_to_a_file_of_another_name(desk):
    (desk / "rejects.txt").hardlink_to("isis/cds.xrf")
    with pytest.raises(SetupError, match="hard link"):
        run("load", "DEMO", "books.mrc", "--rejects", "rejects.txt")


def test_a_data_base_is_written_only_under_a_new_name(desk):
    (desk / "notes.toml").write_text("precious")
    before = contents(desk)
    for name in ("isis/cds", "isis/Cds.mst", "home/tms", "notes"):
        with pytest.raises(SetupError):
            run("export", "DEMO", "--format", "isis", "-o", name)
    assert contents(desk) == before
    run("export", "DEMO", "--format", "isis", "-o", "isis")
    assert "belongs to the ISIS data base" in failure(
        tms("home", "export", "DEMO", "--format", "isis", "-o", "isis")
    )


def test_a_users_own_files_may_lie_in_the_home_or_be_named_like_a_catalogue(desk):
    for _ in range(2):
        assert run("export", "DEMO", "-o", "home/demo.mrc") == 0
        assert run("genesis", "DEMO", "-o", "DEMO") == 0
        assert run("export", "DEMO", "--format", "isis-iso", "-o", "isis/cds.iso") == 0
