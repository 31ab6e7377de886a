"""The wheel, installed away from the checkout."""

import asyncio
import subprocess
import sys
import sysconfig
import venv
from importlib.metadata import version
from urllib.request import urlopen

from hatchling.builders.wheel import WheelBuilder

from tests.support import everyday
from tests.support.clients import Ssh, Tab, Telnet
from tests.support.records import iso2709, numbered
from tests.support.shell import ROOT, served, tms


def install_wheel(folder):
    """The `tms` of a new environment. It borrows our dependencies, so no network is needed."""
    (wheel,) = WheelBuilder(str(ROOT)).build(directory=str(folder), versions=["standard"])
    assert wheel.endswith("-py3-none-any.whl")
    venv.create(folder, symlinks=True)
    install = ["--python", folder / "bin/python", "install", "-q", "--no-index", "--no-deps", wheel]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)
    # A path in a .pth file is not searched for further ones, such as that of the checkout.
    (packages,) = folder.glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text(sysconfig.get_path("purelib"))
    return folder / "bin/tms"


async def test_the_wheel_does_it_all(tmp_path, logged_in):
    command, home = install_wheel(tmp_path / "environment"), tmp_path / "home"
    shipped = tmp_path.glob("environment/lib/*/site-packages/store/finding/**/*.txt")
    assert sorted(path.name for path in shipped) == sorted(path.name for path in everyday.FILES)
    (tmp_path / "books").write_bytes(iso2709(*numbered(4200)))
    async with served(home, command, has_web=True) as server:
        assert tms(home, "load", "BK", "books", command=command, cwd=tmp_path).returncode == 0
        by_ssh, by_telnet = await logged_in(Ssh(), server), await logged_in(Telnet(), server)
        assert "007 RECORDS" in await by_ssh.enter_line("cimaron2 demo 'AU/FREUD'")
        assert "Shelf 3  " in await by_telnet.enter_line("browser2 bk su/shelf")
        assert "3 found" in await (await logged_in(Tab(), server)).enter_line(
            "dreams by freud --base demo"
        )
        for path in (
            "terminal",
            "search?q=freud&base=DEMO",
            "feed?q=freud&base=DEMO",
            "record/DEMO/1",
            "sru/DEMO?query=freud",
        ):
            with await asyncio.to_thread(
                urlopen, f"http://127.0.0.1:{server.web_port}/{path}"
            ) as page:
                assert (b"new WebSocket(" if path == "terminal" else b"dreams") in page.read()
    toured = tms(home, "run", "tour", typed="\n" * 40, command=command, cwd=tmp_path)
    assert "That was the tour" in toured.stdout
    guide = tms(home, "run", "intrex", "skip", typed="info 1\n", command=command, cwd=tmp_path)
    assert "Part 1" in guide.stdout.title()
    assert tms(home, "--version", command=command, cwd=tmp_path).stdout == f"tms {version('tms')}\n"
    done = tms(home, "search", "BK", "'SU/shelf 3'", "--count", command=command, cwd=tmp_path)
    assert done.stdout == "600\n"
