"""`tms.toml`. Every setting is optional, and a wrong one is refused by name."""

import difflib
import re
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar, get_args

from sessions.limits import Limits
from store.formats.texts import decode_text
from tms.errors import SetupError

_Section = TypeVar("_Section", "Server", "Monitoring", Limits)
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


@dataclass(frozen=True, slots=True)
class Server:
    host: str = "127.0.0.1"
    telnet_port: int = 2323
    ssh_port: int = 2222
    web_port: int | None = None
    https_port: int | None = None
    z3950_port: int | None = None
    """These three are opened only if they are set."""
    tls_port: int = 2992
    tls_certificate: str = ""
    """Telnet over TLS is served if this is set. A relative path starts at the home."""
    tls_key: str = ""
    """If unset, the key is in the certificate's file."""
    plaintext_passwords: bool = False
    """Whether to ask for passwords over unencrypted telnet from other machines."""
    guests: bool | None = None
    """If unset, guests are on only when the server listens on loopback, with no proxy."""
    proxies: tuple[str, ...] = ()
    """The addresses and networks whose connections begin with a PROXY header."""
    web_proxies: tuple[str, ...] = ()
    """Those of reverse proxies, whose X-Forwarded-For is believed."""
    web_path: str = ""
    """The path under which the site stands, such as /catalogue."""
    default_catalog: str = ""
    start_program: str = ""
    """The program that a login starts in, with any arguments."""


@dataclass(frozen=True, slots=True)
class Monitoring:
    record: bool = True
    keep_days: float = 30
    file_bytes: int = 16 * 1024 * 1024
    """The size at which a session goes on in a further file."""
    total_bytes: int = 4 * 1024 * 1024 * 1024
    """The size of the folder at which recording stops. For guests it stops at half of that."""
    guest_session_bytes: int = 16 * 1024 * 1024
    """How much of one guest's session is recorded."""


@dataclass(frozen=True, slots=True)
class Settings:
    server: Server = field(default_factory=Server)
    limits: Limits = field(default_factory=Limits)
    monitor: Monitoring = field(default_factory=Monitoring)
    indexes: Mapping[str, object] = field(default_factory=dict)
    """Index definitions, which the store checks."""
    copies: Mapping[str, object] = field(default_factory=dict)
    """The layout of each local tag that holds copies, which the store checks too."""
    privacy: Mapping[str, object] = field(default_factory=dict)
    """The further fields that the public may see, which the store checks too."""
    locations: Mapping[str, str] = field(default_factory=dict)
    """The name of each library and location, by its code."""
    libraries: Mapping[str, object] = field(default_factory=dict)
    """Other libraries' servers, which the store checks."""
    desk: Mapping[str, object] = field(default_factory=dict)
    """The rules of lending, which the store checks."""


_SECTIONS = {"server": Server, "limits": Limits, "monitor": Monitoring}


def read_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    import tomllib  # most homes have no settings, and a search should start quickly

    try:
        tables = tomllib.loads(decode_text(path.read_bytes()))
        _check_sections(tables)
        return Settings(
            _section(Server, "server", tables.get("server", {})),
            _section(Limits, "limits", tables.get("limits", {})),
            _section(Monitoring, "monitor", tables.get("monitor", {})),
            _table("indexes", tables.get("indexes", {})),
            _table("copies", tables.get("copies", {})),
            _table("privacy", tables.get("privacy", {})),
            _names("locations", tables.get("locations", {})),
            _table("libraries", tables.get("libraries", {})),
            _table("desk", tables.get("desk", {})),
        )
    except UnicodeError:
        raise SetupError(f"{path}: it is not UTF-8; save it again in that encoding") from None
    except ValueError as error:
        raise SetupError(f"{path}: {error}") from None


def _check_sections(tables: dict[str, Any]) -> None:
    known = [section.name for section in fields(Settings)]
    for name, value in tables.items():
        if name in known:
            continue
        if not isinstance(value, dict):
            raise ValueError(f"{name} stands before any section; {_nearest_setting(name, '')}")
        nearest = difflib.get_close_matches(name.lower(), known, 1)
        advice = f"did you mean {nearest[0]}?" if nearest else f"there are {', '.join(known)}"
        raise ValueError(f"there is no section [{name}]; {advice}")


def _table(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a section, headed [{name}]")
    return value


def _names(section: str, value: object) -> dict[str, str]:
    for code, name in _table(section, value).items():
        if not isinstance(name, str):
            raise ValueError(f"{code} in [{section}] must be {_KINDS[str]}")
    return _table(section, value)


def _section(kind: type[_Section], name: str, table: object) -> _Section:
    values = _table(name, table)
    types: dict[str, Any] = {
        setting.name: (get_args(setting.type) or [setting.type])[0] for setting in fields(kind)
    }
    for setting, value in values.items():
        if setting not in types:
            advice = _nearest_setting(setting, name)
            raise ValueError(f"there is no setting {setting} in [{name}]; {advice}")
        wanted = types[setting]
        if setting.endswith("proxies"):
            values[setting] = _networks(setting, value)
        elif type(value) is not wanted and (wanted, type(value)) != (float, int):
            raise ValueError(f"{setting} in [{name}] must be {_KINDS[wanted]}")
        elif setting == "web_path":
            values[setting] = _web_path(value)
        elif setting.endswith("_port"):
            if not 0 <= value <= 65535:
                raise ValueError(f"{setting} in [{name}] must be from 0 to 65535")
        elif wanted in (int, float) and not value > 0:
            raise ValueError(f"{setting} in [{name}] must be above 0")
    return kind(**values)


def _web_path(value: str) -> str:
    """Return the path with a slash before each part, and none at its end."""
    parts = [part for part in value.strip().split("/") if part]
    if not all(re.fullmatch(r"[\w~-][\w.~-]*", part, re.ASCII) for part in parts):
        raise ValueError('web_path in [server] must be a plain path, such as "/catalogue"')
    return "".join(f"/{part}" for part in parts)


def _networks(setting: str, value: object) -> tuple[str, ...]:
    from ipaddress import ip_network

    if not (isinstance(value, list) and all(isinstance(item, str) for item in value)):
        raise ValueError(
            f'{setting} in [server] must be a list, such as ["10.0.0.5", "10.1.0.0/24"]'
        )
    try:
        return tuple(str(ip_network(network.strip(), strict=False)) for network in value)
    except ValueError as error:
        raise ValueError(f"{setting} in [server]: {error}") from None


def _nearest_setting(name: str, section: str) -> str:
    """Return advice on a wrong name, looking in the other sections too."""
    homes = {
        setting.name: other
        for other in sorted(_SECTIONS, key=lambda other: other == section)
        for setting in fields(_SECTIONS[other])
    }
    for nearest in difflib.get_close_matches(name.lower(), homes, 1, cutoff=0.5):
        where = "" if homes[nearest] == section else f" in [{homes[nearest]}]"
        return f"did you mean {nearest}{where}?"
    return f"there are {', '.join(key for key in homes if section in ('', homes[key]))}"
