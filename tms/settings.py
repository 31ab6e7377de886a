"""`tms.toml`. Every setting is optional, and a wrong one is refused by name."""

import difflib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, TypeVar, get_args

from sessions.limits import Limits
from tms.errors import SetupError

_Section = TypeVar("_Section", "Server", "Monitoring", Limits)
_KINDS = {bool: "true or false", int: "a whole number", float: "a number", str: "text in quotes"}


@dataclass(frozen=True, slots=True)
class Server:
    host: str = "127.0.0.1"
    telnet_port: int = 2323
    ssh_port: int = 2222
    guests: bool | None = None
    """If unset, guests are on only when the server listens on loopback."""
    default_catalog: str = ""


@dataclass(frozen=True, slots=True)
class Monitoring:
    record: bool = True


@dataclass(frozen=True, slots=True)
class Settings:
    server: Server = field(default_factory=Server)
    limits: Limits = field(default_factory=Limits)
    monitor: Monitoring = field(default_factory=Monitoring)
    indexes: Mapping[str, object] = field(default_factory=dict)
    """Index definitions, which the store checks."""


def read_settings(path: Path) -> Settings:
    if not path.exists():
        return Settings()
    import tomllib  # most homes have no settings, and a search should start quickly

    try:
        data = path.read_bytes()
        is_utf16 = data[:2] in (b"\xff\xfe", b"\xfe\xff")
        tables = tomllib.loads(data.decode("utf-16" if is_utf16 else "utf-8-sig"))
        _check_names(tables, [section.name for section in fields(Settings)], "section [{}]")
        return Settings(
            _section(Server, "server", tables.get("server", {})),
            _section(Limits, "limits", tables.get("limits", {})),
            _section(Monitoring, "monitor", tables.get("monitor", {})),
            _table("indexes", tables.get("indexes", {})),
        )
    except UnicodeError:
        raise SetupError(f"{path}: it is not UTF-8; save it again in that encoding") from None
    except ValueError as error:
        raise SetupError(f"{path}: {error}") from None


def _table(name: str, value: object) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise ValueError(f"{name} must be a section, headed [{name}]")
    return value


def _section(kind: type[_Section], name: str, table: object) -> _Section:
    values = _table(name, table)
    types: dict[str, Any] = {
        setting.name: (get_args(setting.type) or [setting.type])[0] for setting in fields(kind)
    }
    _check_names(values, types, f"setting {{}} in [{name}]")
    for setting, value in values.items():
        wanted = types[setting]
        if type(value) is not wanted and (wanted, type(value)) != (float, int):
            raise ValueError(f"{setting} in [{name}] must be {_KINDS[wanted]}")
        if kind is Limits and not value > 0:
            raise ValueError(f"{setting} in [{name}] must be above 0")
        if setting.endswith("_port") and not 0 <= value <= 65535:
            raise ValueError(f"{setting} in [{name}] must be from 0 to 65535")
    return kind(**values)


def _check_names(given: Iterable[str], known: Iterable[str], what: str) -> None:
    known = list(known)
    for name in given:
        if name not in known:
            nearest = difflib.get_close_matches(name.lower(), known, 1)
            advice = f"did you mean {nearest[0]}?" if nearest else f"there are {', '.join(known)}"
            raise ValueError(f"there is no {what.format(name)}; {advice}")
