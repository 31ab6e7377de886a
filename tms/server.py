"""The server: telnet, SSH, HTTP and Z39.50 in one process, until a signal stops it."""

import asyncio
import errno
import logging
import os
import resource
import signal
import socket
import ssl
import threading
from collections.abc import AsyncIterator, Callable, Iterator
from contextlib import AsyncExitStack, asynccontextmanager, contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from sessions.link import Peer, is_loopback
from sessions.manager import FAILED, SessionManager, SessionRequest
from sessions.transports import ssh, tls
from sessions.transports.host_keys import HostKeyError, host_keys
from sessions.transports.listener import Listener
from sessions.transports.proxies import Proxies
from sessions.transports.ssh_transfer import TransferRequest
from sessions.transports.telnet import TelnetLink
from tms.errors import SetupError
from tms.home.folder import Home
from tms.home.settings import Server
from tms.scheduling.collector import Collector
from tms.services.overlays import LoadError, Overlays
from tms.services.shared import Services, running_services
from tms.services.upkeep import upkeep
from tms.services.visitor import Visitors
from tms.supervisor.logging_in import run_session
from tms.transfer.session import run_transfer

_log = logging.getLogger(__name__)

# By then every user has been told and every file written: only a stuck program is left.
_LONGEST_SHUTDOWN_SECONDS = 10
_COLLECTOR_SECONDS = 1
_STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)

_Receiver = Callable[[Peer], asyncio.BaseProtocol]


@dataclass(frozen=True, slots=True)
class Listening:
    host: str
    telnet_port: int
    ssh_port: int
    tls_port: int | None
    web_port: int | None
    https_port: int | None
    z3950_port: int | None
    fingerprint: str
    services: Services
    manager: SessionManager


@asynccontextmanager
async def listening(home: Home, wanted: Server) -> AsyncIterator[Listening]:
    """Serve for as long as the block lasts; then tell the users, and close everything."""
    with _explained(f"cannot listen on {wanted.host}"):
        # Listen on one address only, or port 0 would become a different port for each.
        found = socket.getaddrinfo(wanted.host or None, 0, flags=socket.AI_PASSIVE)
        host = str(min(found, key=lambda address: address[0])[4][0])
    # Behind a proxy, even loopback is public.
    is_local = is_loopback(host) and not (wanted.proxies or wanted.web_proxies)
    guests = is_local if wanted.guests is None else wanted.guests
    proxies = Proxies(wanted.proxies)
    home.furnish()
    for problem in home.upgrade_catalogs():
        _log.warning("%s", problem)
    home.accounts.all()  # a damaged file should stop the start, and not each login
    home.accounts.delete_unfinished_uploads()
    _log.debug("other libraries: %s", home.other_libraries)  # and so should a wrong setting
    _log.debug("rules of lending: %s", home.ledger.rules)
    try:
        keys = host_keys(home.host_key_path)
        context = _tls_context(home, wanted)
    except (HostKeyError, tls.CertificateError) as error:
        raise SetupError(str(error)) from None
    async with AsyncExitStack() as stack:
        services = await stack.enter_async_context(running_services(home, admits_guests=guests))
        await stack.enter_async_context(upkeep(services))
        manager = SessionManager(partial(_run_any_session, services), home.settings.limits)
        ssh_server = ssh.SshServer(manager, services.authenticator, keys)
        stack.push_async_callback(ssh_server.close_connections)
        visitors = Visitors(services, manager)
        stack.push_async_callback(visitors.close)
        by_http = None
        if wanted.web_port is not None or wanted.https_port is not None:
            from tms.network.callers import Callers
            from tms.network.web import WebServer  # slow to import, and large

            web_server = WebServer(visitors, manager, Callers(wanted.web_proxies, is_local))
            stack.push_async_callback(web_server.close)
            by_http = web_server.receive
        stack.push_async_callback(manager.close)

        async def open_port(kind: str, port: int, receive: _Receiver) -> int:
            is_encrypted = kind in ("tls", "https")
            limits = web_server.port_limits if kind == "https" else manager.limits
            listener = Listener(receive, limits, proxies, context if is_encrypted else None)
            with _explained(f"cannot listen for {kind} on {host}:{port}", f"--{kind}-port"):
                port = await listener.open(host, port)
            stack.callback(listener.close)
            services.ports[kind] = port
            return port

        async def open_if_set(kind: str, port: int | None, receive: _Receiver | None) -> int | None:
            return None if port is None or not receive else await open_port(kind, port, receive)

        by_telnet = partial(TelnetLink, manager)
        by_z3950 = None if wanted.z3950_port is None else _by_z3950(visitors)
        ports = (
            await open_port("telnet", wanted.telnet_port, by_telnet),
            await open_port("ssh", wanted.ssh_port, ssh_server.receive),
            await open_if_set("tls", wanted.tls_port if context else None, by_telnet),
            await open_if_set("web", wanted.web_port, by_http),
            await open_if_set("https", wanted.https_port, by_http),
            await open_if_set("z3950", wanted.z3950_port, by_z3950),
        )
        yield Listening(host, *ports, keys[0].get_fingerprint(), services, manager)


async def _run_any_session(services: Services, call: SessionRequest) -> int:
    if isinstance(call, TransferRequest):
        return await run_transfer(services, call)
    return await run_session(services, call)


def _by_z3950(visitors: Visitors) -> _Receiver:
    from store.network.apdu import specification
    from tms.network import z3950_port

    specification()  # the first client should not wait for this
    return partial(z3950_port.receive, visitors)


def _tls_context(home: Home, wanted: Server) -> ssl.SSLContext | None:
    if not wanted.tls_certificate:
        if wanted.tls_key:
            raise SetupError("tls_key in [server] is of no use without tls_certificate")
        if wanted.https_port is not None:
            raise SetupError("HTTPS needs tls_certificate under [server] in tms.toml")
        return None
    names = (wanted.tls_certificate, wanted.tls_key or wanted.tls_certificate)
    return tls.server_context(*(home.path / Path(name).expanduser() for name in names))


async def serve(home: Home, wanted: Server, announce: Callable[[Listening], None]) -> None:
    _allow_many_connections()
    stop = _stop_on_signal()
    async with listening(home, wanted) as server:
        services, loop = server.services, asyncio.get_running_loop()
        loop.add_signal_handler(signal.SIGUSR1, services.workers.submit, _reload, services.overlays)
        announce(server)
        collector = Collector()
        while not stop.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(stop.wait(), _COLLECTOR_SECONDS)
            collector.consider(len(server.manager.terminals), server.manager.ended)


def _stop_on_signal() -> asyncio.Event:
    """Return an event that SIGINT or SIGTERM sets.

    These are not the loop's handlers, which a program that blocks the loop would hold up.
    """
    loop, stop = asyncio.get_running_loop(), asyncio.Event()
    deadline = threading.Timer(_LONGEST_SHUTDOWN_SECONDS, os._exit, [FAILED])
    deadline.daemon = True

    def on_first_signal(*arguments: object) -> None:
        for number in _STOP_SIGNALS:
            signal.signal(number, lambda *arguments: os._exit(FAILED))
        deadline.start()
        with suppress(RuntimeError):  # the start failed, and the loop is closed
            loop.call_soon_threadsafe(stop.set)

    for number in _STOP_SIGNALS:
        signal.signal(number, on_first_signal)
    return stop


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
