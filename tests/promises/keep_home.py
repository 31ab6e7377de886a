"""Make a small home with this version, and keep it in `homes/`. The records are model-written."""

import asyncio
import os
import shutil
import tempfile
from importlib.metadata import version
from pathlib import Path

import asyncssh

from tests.support.clients import PASSWORD, Telnet
from tests.support.dialogues import follow
from tests.support.manual import blocks
from tests.support.records import iso2709, record
from tests.support.shell import served, tms
from tests.support.uploads import upload

HOMES = Path(__file__).with_name("homes")
CODES = ("MAIN", "CDS")
SETTINGS = """[server]
default_catalog = "MAIN"

[monitor]
keep_days = inf

[indexes.NT]
title = "words in notes"
scheme = "words"
sources = [{ tags = "500", subfields = "a" }]
"""
BOOKS = [
    record("001 b1", "100 1_$aLagerlöf, Selma.", "245 10$aNils Holgersson", "650 _0$aGeese."),
    record("001 b2", "100 1_$aТолстой, Лев.", "245 10$aВойна и мир", "500 __$aSigned copy."),
    record("001 b3", "245 00$aWithdrawn", "650 _0$aGeese."),
    record("001 b4", "245 00$a紅樓夢", "650 _0$aFamilies.", "999 __$aA local field"),
]


def run(home, *arguments, **options):
    done = tms(home, *arguments, cwd=home.parent, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


async def work_in(home):
    async with served(home) as server:
        client = await Telnet(user="desk").connect(server)
        await client.log_in()
        await follow(
            client,
            [
                ("cimaron2 main 'su/geese'", "001 RECORDS"),
                ("print", "TMS180I"),
                ("//save geese.ris", "001 RECORDS SAVED"),
                ("*More about geese, please", "COMMENT NOTED"),
                ("quit", "TMS106I"),
                ("intrex main skip", "READY"),
                ("s geese/name birds/save file shelf/save birds", "READY"),
                ("quit", "TMS106I"),
                ("edit b1", "Record #1"),
                ("call number F LAG", "F LAG"),
                ("post", "is saved"),
                ("urbandoc main", "READY"),
                ("term add Geese", "READY"),
                ("term add Birds", "READY"),
                ("link Geese U Birds", "READY"),
                ("find NT(Birds)", "1 hit"),
                ("save flock", "saved for everyone"),
                ("rename Families = Households", "READY"),
                ("quit", "TMS106I"),
                ("nils", "1 found"),
                ("keep 1", "1"),
                ("follow", ""),
                ("edit b2", "Record #2"),
                ("note Left as a draft.", "Left as a draft"),
            ],
        )
        await upload(server, "desk", {"New books.csv": b"Title\nTides\n"})
        await client.close()
        server.process.terminate()
        await server.process.wait()


def make(home):
    (home / "programs").mkdir(parents=True)
    (home / "programs/hello.py").write_text(blocks("docs/programs.md", "python")[0])
    (home / "tms.toml").write_text(SETTINGS)
    (home.parent / "books.mrc").write_bytes(iso2709(*BOOKS))
    asyncssh.generate_private_key("ssh-ed25519").write_public_key(home.parent / "key.pub")
    run(home, "load", "MAIN", "books.mrc", "--title", "Model-written records")
    run(home, "delete", "MAIN", "b3")
    run(home, "export", "MAIN", "--format", "isis", "-o", "cds")
    run(home, "load", "CDS", "cds.mst")
    run(home, "user", "add", "desk", "--role", "cataloger", "--password-stdin", typed=PASSWORD)
    run(home, "user", "add", "keyholder", "--key", "key.pub")
    asyncio.run(work_in(home))
    for key in home.glob("ssh_host_key*"):  # no private key belongs in a repository
        key.unlink()


if __name__ == "__main__":
    kept = HOMES / version("tms")
    os.environ["LOGNAME"] = "shell"  # which the history has for changes made in the shell
    with tempfile.TemporaryDirectory() as folder:
        make(home := Path(folder, "home"))
        shutil.copytree(home, kept / "home", ignore=shutil.ignore_patterns(".locks"))
        for code in CODES:
            run(home, "export", code, "--format", "json", "-o", kept / f"{code}.json")
