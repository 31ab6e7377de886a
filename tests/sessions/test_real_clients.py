"""The programs that people really connect with, each on a pseudo-terminal."""

import pytest

from tests.support.clients import Program
from tests.support.shell import TMS

CLIENTS = {
    "inetutils": "inetutils-telnet {host} {telnet_port}",
    "busybox": "busybox telnet {host} {telnet_port}",
    "plink-telnet": "plink -telnet -P {telnet_port} {host}",
    "plink-ssh": "plink -ssh -batch -t -no-antispoof -noagent -hostkey {fingerprint}"
    " -P {ssh_port} guest@{host}",
    "openssh": "ssh -F none -o StrictHostKeyChecking=no -o UserKnownHostsFile=/dev/null"
    " -o IdentityAgent=none -p {ssh_port} guest@{host}",
    "console": TMS + " run --home {home}",
    "netcat": "nc {host} {telnet_port}",
}


@pytest.fixture
def launch(home, server, installed, cleanup, tmp_path):
    async def launch(name):
        names = ("host", "telnet_port", "ssh_port", "fingerprint")
        facts = {name: getattr(server, name) for name in names}
        command, *arguments = CLIENTS[name].format(**facts, home=home.path).split()
        client = Program(size=(60, 40))
        await client.start(installed(command), *arguments, env={"HOME": str(tmp_path)})
        cleanup.push_async_callback(client.close)
        await client.log_in()
        return client

    return launch


@pytest.mark.parametrize("name", CLIENTS)
async def test_a_search_from_start_to_end(launch, name):
    client = await launch(name)
    await client.enter_line("cimaron2 demo")
    assert "002 RECORDS SATISFY" in await client.enter_line("'AU/García Márqx\x7fuez'")
    assert "MEH:  García Márquez, Gabriel" in await client.enter_line("all")
    assert client.rows.count("> 'AU/García Márquez'") == 1
    client.type("//exit\rbye\r")
    await client.expect("TMS105I - GUEST LOGGED OUT")


@pytest.mark.parametrize("name", [name for name in CLIENTS if name != "netcat"])
async def test_editing_and_the_window(launch, name):
    client = await launch(name)
    await client.enter_lines("cimaron2 demo", "'AU/FREUD'", "none", "edit")
    client.type("\x1b[D" * 6 + "\x0bJUNG'\r")
    assert "005 RECORDS SATISFY" in await client.prompt()
    assert 50 < max(map(len, (await client.enter_line("all")).splitlines())) < 60


# busybox keeps Ctrl-C for itself.
@pytest.mark.parametrize("name", ["inetutils", "plink-ssh", "openssh", "console"])
async def test_attn(launch, name):
    client = await launch(name)
    await client.enter_lines("cimaron2 demo 'AU/FREUD'", "all")
    client.type("\x03")
    assert "CIMARON IS READY" in await client.prompt()
