import asyncio
import gc
import os
import shutil
import sys
import textwrap
from contextlib import AsyncExitStack, closing
from dataclasses import replace

import pytest
from argon2 import PasswordHasher
from hypothesis import settings

from sessions.transports.host_keys import host_keys
from store.library import Library
from store.parallel import child
from tests.support.clients import PASSWORD, Netcat, Ssh, SshPipe, Telnet
from tests.support.entry_points import remember_entry_points
from tests.support.forks import spawn_forked
from tests.support.shell import ROOT, may_fork
from tms.accounts import passwords
from tms.accounts.users import Role
from tms.home.folder import Home
from tms.server import listening

settings.register_profile("quick", derandomize=True, deadline=None, database=None)
settings.load_profile("quick")

# Every server that a test asks is on loopback, where this machine's own proxy cannot reach it.
for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
    del os.environ[name]

remember_entry_points()
SPAWN_FRESH = child._spawn
if sys.platform == "linux":  # no other lets a process adopt a fork
    child._spawn = lambda pipe: spawn_forked(pipe) if may_fork() else SPAWN_FRESH(pipe)


def pytest_collection_modifyitems(items):
    """Begin the slowest files first, so that no core is left idle at the end."""
    items.sort(key=lambda item: item.path.name not in ("test_full_size.py", "test_real_data.py"))


def pytest_collection_finish():
    """Spare the garbage collector from going through every module and test, time after time."""
    gc.freeze()


def unavailable(what):
    """A developer may lack something that a test needs; CI may not."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(f"{what} is absent")


@pytest.fixture(scope="session")
def shared_data():
    """Real catalogues, which are too large to be part of the project."""
    folder = ROOT.parent / "shared" / "data"
    return folder if folder.is_dir() else unavailable(folder)


@pytest.fixture
def installed():
    return lambda command: shutil.which(command) or unavailable(command)


@pytest.fixture
def fresh_workers(monkeypatch):
    """Start each worker as a new Python, as users do, and not as a fork."""
    monkeypatch.setattr(child, "_spawn", SPAWN_FRESH)


@pytest.fixture
def yaz(installed):
    async def run(*lines, client="zoomsh"):
        process = await asyncio.create_subprocess_exec(
            installed(client), stdin=-1, stdout=-1, stderr=asyncio.subprocess.STDOUT
        )
        output, _ = await process.communicate("\n".join([*lines, "quit\n"]).encode())
        return output.decode()

    return run


@pytest.fixture
async def browser(installed):
    """Chromium. Its headless shell has the same engine, and takes far less time."""
    from playwright.async_api import async_playwright

    path = shutil.which("chromium-headless-shell") or installed("chromium")
    async with async_playwright() as playwright:
        browser = await playwright.chromium.launch(executable_path=path)
        yield browser
        await browser.close()


@pytest.fixture
def library(tmp_path):
    with closing(Library(tmp_path / "catalogs")) as library:
        yield library


@pytest.fixture(scope="session")
def furnished_home(tmp_path_factory):
    home = Home(tmp_path_factory.mktemp("furnished"))
    home.furnish()
    host_keys(home.host_key_path)  # an RSA key is slow to make
    return home.path


@pytest.fixture
def home(tmp_path, furnished_home):
    """A home with the sample catalogue."""
    home = Home(shutil.copytree(furnished_home, tmp_path / "home"))
    yield home
    home.library.close()


@pytest.fixture
def cheap_hashes(monkeypatch):
    monkeypatch.setattr(passwords, "HASHER", PasswordHasher(1, 8, 1))


@pytest.fixture
def accounts(home, cheap_hashes):
    """An account for each role, named after it."""
    for role in (Role.READER, Role.CATALOGER, Role.OPERATOR):
        home.accounts.add(role.label, role, passwords.hash_password(PASSWORD), {})
    return home.accounts


@pytest.fixture
def add_program(home):
    def add(name, source):
        home.programs_folder.mkdir(exist_ok=True)
        (home.programs_folder / f"{name}.py").write_text(textwrap.dedent(source))

    return add


@pytest.fixture
async def cleanup():
    async with AsyncExitStack() as stack:
        yield stack


@pytest.fixture
def start_server(home, cleanup):
    async def start(settings=""):
        (home.path / "tms.toml").write_text(settings)
        wanted = replace(home.settings.server, telnet_port=0, ssh_port=0)
        return await cleanup.enter_async_context(listening(home, wanted))

    return start


@pytest.fixture
def start_open(start_server):
    """Start a server that has the web and Z39.50 ports too, with further settings."""
    return lambda settings="": start_server(f"[server]\nweb_port = 0\nz3950_port = 0\n{settings}")


@pytest.fixture
async def served(start_open):
    return await start_open()


@pytest.fixture
async def server(start_server):
    return await start_server()


@pytest.fixture
def connect(cleanup):
    async def connect(client, server, **options):
        await client.connect(server, **options)
        cleanup.push_async_callback(client.close)
        return client

    return connect


@pytest.fixture
def logged_in(connect):
    async def logged_in(client, server, *lines):
        await connect(client, server)
        await client.log_in()
        if lines:
            await client.enter_lines(*lines)
        return client

    return logged_in


@pytest.fixture
async def user(server, logged_in):
    """A guest at SPECIFY PROGRAM, in line mode."""
    return await logged_in(SshPipe(), server)


@pytest.fixture(params=[Netcat, Telnet, Ssh, SshPipe])
def any_client(request):
    return request.param


@pytest.fixture(params=[Telnet, Ssh])
def character_client(request):
    return request.param


@pytest.fixture(params=[Netcat, SshPipe])
def line_client(request):
    return request.param
