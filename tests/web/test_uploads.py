"""Files from the terminal's page, as any HTTP client sends them."""

import asyncio

import aiohttp
import pytest

from tests.support.clients import Tab, eventually
from tests.support.uploads import drafts, files_of
from tms.home.settings import Server
from tms.server import listening

pytestmark = pytest.mark.usefixtures("accounts")


def key_of(tab):
    return [event["uploads"] for event in tab.events if "uploads" in event][-1]


async def send(server, key, name, data=b"data", method="PUT", size=None, **headers):
    query = {"name": name, "size": len(data) if size is None else size}
    address = f"http://127.0.0.1:{server.web_port}/upload"
    headers["Authorization"] = f"Bearer {key}"
    async with aiohttp.request(method, address, params=query, data=data, headers=headers) as reply:
        return reply.status, await reply.text()


async def begin(server, cleanup, key, name):
    """Send the first 5 bytes of 10."""
    reader, writer = await asyncio.open_connection("127.0.0.1", server.web_port)
    cleanup.callback(writer.close)
    head = f"Host: localhost\r\nAuthorization: Bearer {key}\r\nContent-Length: 10"
    writer.write(f"PUT /upload?name={name}&size=10 HTTP/1.1\r\n{head}\r\n\r\nfirst".encode())
    return reader, writer


async def test_it_is_the_accounts_file_and_an_earlier_one_is_kept(home, served, logged_in):
    tab = await logged_in(Tab("cataloger"), served)
    large = bytes(range(256)) * 4000
    for name, data in [("é b.mrc", b"old"), ("É b.mrc", large), ("É b.mrc", large), ("empty", b"")]:
        assert (await send(served, key_of(tab), name, data))[0] == 201
    await tab.expect(
        "Uploaded É b.mrc, 1,024,000 bytes.\nYour earlier É b.mrc is kept as É b-1.mrc"
    )
    assert await files_of(served, "cataloger") == {
        "É b-1.mrc": b"old",
        "É b.mrc": large,
        "empty": b"",
    }
    assert drafts(home) == []


async def test_a_refusal_names_its_cause_and_changes_nothing(home, start_open, logged_in):
    server = await start_open("[limits]\nfile_bytes = 100")
    tab, guest = await logged_in(Tab("reader"), server), await logged_in(Tab(), server)
    key, guests_key = key_of(tab), server.services.roster.at(2).upload_key
    assert await send(server, key, "a", b"x" * 60) == (201, '{"name": "a"}')  # nothing to load into
    assert "uploads" not in str(guest.events)
    for given, status, cause in [
        ({"name": "../b"}, 422, "no folders"),
        ({"name": ".b"}, 422, "may not begin with a point"),
        ({"name": ""}, 422, "may not begin"),
        ({"name": "b" * 241}, 422, "240 bytes"),
        ({"data": b"x" * 41}, 422, "may hold 100 bytes"),
        ({"method": "POST", "size": 10**17}, 422, "may hold 100 bytes"),
        ({"method": "POST", "size": 60, "name": "a"}, 422, "may hold 100 bytes"),
        ({"size": 3}, 400, "not as long"),
        ({"size": "-4"}, 400, "size is missing"),
        ({"method": "GET"}, 405, "Not Allowed"),
        ({"key": key[:-1]}, 403, "only an account"),
        ({"key": "1.é"}, 403, "only an account"),
        ({"key": guests_key}, 403, "only an account"),
        ({"Origin": "http://other.example"}, 403, "own page"),
        ({"Host": "other.example"}, 421, "only as localhost"),
        ({"X-Forwarded-For": "203.0.113.9"}, 403, "unencrypted"),
    ]:
        got, text = await send(server, **{"key": key, "name": "b", **given})
        assert (got, cause in text) == (status, True), given
    await tab.enter_line("logout")
    assert (key_of(tab), (await send(server, key, "b"))[0]) == ("", 403)
    assert (await files_of(server, "reader"), drafts(home)) == ({"a": b"x" * 60}, [])


@pytest.mark.parametrize("ending", ["cut", "stall", "logout"])
async def test_one_that_is_not_finished_leaves_nothing(
    home, start_open, logged_in, cleanup, caplog, ending
):
    server = await start_open("[limits]\nstall_seconds = 0.5" if ending == "stall" else "")
    tab = await logged_in(Tab("cataloger"), server)
    await send(server, key_of(tab), "a")
    reader, writer = await begin(server, cleanup, key_of(tab), "a")
    if ending == "stall":
        assert b"nothing of it came for 0.5 seconds" in await reader.readuntil(b"}")
    elif ending == "cut":
        await eventually(lambda: drafts(home))
        writer.close()
    else:
        await eventually(lambda: drafts(home))
        await tab.enter_line("logout")
        writer.write(b"later")
        assert b"your login has ended" in await reader.readuntil(b"}")
    await eventually(lambda: not drafts(home))
    assert (await files_of(server, "cataloger"), caplog.records) == ({"a": b"data"}, [])


async def test_a_new_try_gets_the_room_of_one_that_died_in_silence(home, start_open, logged_in, cleanup, caplog):  # fmt: skip
    server = await start_open("[limits]\nupload_bytes = 15")
    key = key_of(await logged_in(Tab("cataloger"), server))
    await begin(server, cleanup, key, "a")
    await eventually(lambda: [path for path in home.path.glob("uploads/*/.*/data") if path.stat().st_size])  # fmt: skip
    assert [(await send(server, key, name, b"x" * 10))[0] for name in "ba"] == [422, 201]
    assert (drafts(home), caplog.records) == ([], [])


async def test_a_shutdown_leaves_nothing_of_one(home, logged_in, cleanup, caplog):
    async with listening(home, Server(telnet_port=0, ssh_port=0, web_port=0)) as server:
        await begin(server, cleanup, key_of(await logged_in(Tab("cataloger"), server)), "a")
        await eventually(lambda: drafts(home))
    assert (drafts(home), caplog.records) == ([], [])
