"""The server: telnet and SSH in one process, until a signal stops it."""

import asyncio
import errno
import logging
import os
import resource
import signal
import socket
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from sessions import ssh, telnet
from sessions.link import is_loopback
from sessions.switchboard import Switchboard
from tms.errors import SetupError
from tms.home import Home
from tms.overlays import LoadError, Overlays
from tms.services import Services, running_services
from tms.settings import Server
from tms.supervisor import messages
from tms.supervisor.reception import conduct

_log = logging.getLogger(__name__)

_WAITING_CONNECTIONS = 1024
_HOUSEKEEPING_SECONDS = 30


@dataclass(frozen=True, slots=True)
class Listening:
    host: str
    telnet_port: int
    ssh_port: int
    fingerprint: str
    services: Services
    switchboard: Switchboard


@asynccontextmanager
async def listening(home: Home, wanted: Server) -> AsyncIterator[Listening]:
    """Serve for as long as the block lasts; then tell the users, and close everything."""
    with _explained(f"cannot listen on {wanted.host}"):
        # One address, or port 0 would become a different port for each.
        found = socket.getaddrinfo(wanted.host or None, 0, flags=socket.AI_PASSIVE)
        host = str(min(found, key=lambda address: address[0])[4][0])
    guests = is_loopback(host) if wanted.guests is None else wanted.guests
    async with AsyncExitStack() as stack:
        services = stack.enter_context(running_services(home, guests_allowed=guests))
        switchboard = Switchboard(partial(conduct, services), home.settings.limits)
        ssh_server = ssh.SshServer(switchboard, services.is_guest)
        stack.callback(ssh_server.close_connections)
        stack.push_async_callback(switchboard.close, messages.SHUTTING_DOWN)
        try:
            key = ssh.host_key(home.host_key_path)
        except ssh.HostKeyError as error:
            raise SetupError(str(error)) from None
        with _explained(
            f"cannot listen for telnet on {host}:{wanted.telnet_port}", "--telnet-port"
        ):
            by_telnet = await telnet.listen(
                switchboard, host, wanted.telnet_port, _WAITING_CONNECTIONS
            )
        stack.callback(by_telnet.close)
        with _explained(f"cannot listen for ssh on {host}:{wanted.ssh_port}", "--ssh-port"):
            by_ssh = await ssh_server.listen(key, host, wanted.ssh_port, _WAITING_CONNECTIONS)
        stack.callback(by_ssh.close)
        telnet_port, ssh_port = by_telnet.sockets[0].getsockname()[1], by_ssh.get_port()
        yield Listening(host, telnet_port, ssh_port, key.get_fingerprint(), services, switchboard)


async def serve(home: Home, wanted: Server, announce: Callable[[Listening], None]) -> None:
    _allow_many_connections()
    loop, stop = asyncio.get_running_loop(), asyncio.Event()

    def on_stop_signal() -> None:
        if stop.is_set():
            os._exit(2)
        stop.set()

    loop.add_signal_handler(signal.SIGINT, on_stop_signal)
    loop.add_signal_handler(signal.SIGTERM, on_stop_signal)
    async with listening(home, wanted) as server:
        services = server.services
        loop.add_signal_handler(signal.SIGUSR1, services.workers.submit, _reload, services.overlays)
        announce(server)
        while not stop.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _HOUSEKEEPING_SECONDS)
            services.workers.submit(home.library.close_stale)


def _reload(overlays: Overlays) -> None:
    for name in overlays.loaded():
        try:
            overlays.reload(name)
        except LoadError as error:
            _log.warning("%s was not reloaded, and its old code stays: %s", name, error)
        else:
            _log.info("%s reloaded", name)


def _allow_many_connections() -> None:
    most = resource.getrlimit(resource.RLIMIT_NOFILE)[1]
    with suppress(ValueError, OSError):  # macOS names a limit that it does not grant
        resource.setrlimit(resource.RLIMIT_NOFILE, (most, most))


@contextmanager
def _explained(failure: str, option: str = "--host") -> Iterator[None]:
    try:
        yield
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        cause = os.strerror(number) if number > 0 else getattr(error, "strerror", error)
        option = "--host" if number == errno.EADDRNOTAVAIL else option
        raise SetupError(f"{failure}: {str(cause).lower()}; choose another with {option}") from None
