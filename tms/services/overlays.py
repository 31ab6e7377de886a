"""Finding programs, importing each at its first call, and importing them anew."""

import ast
import importlib
import importlib.util
import inspect
import re
import sys
import threading
from collections.abc import Awaitable, Callable, Collection, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeAlias

Main: TypeAlias = Callable[[Any, str], Awaitable[None]]
_NAME = re.compile("[A-Za-z][A-Za-z0-9_-]*")


class LoadError(Exception):
    """A program's code cannot be imported. Its cause has the traceback."""


@dataclass(frozen=True, slots=True)
class Program:
    name: str
    main: Main
    help: str
    at_login: Callable[[Any], Awaitable[None]] | None
    errors: Mapping[str, str]
    """The words for each label that it gives to a refused request."""


class Overlays:
    """Methods touch the disk, so sessions call them in jobs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._installed = {
            entry.name.upper(): entry for entry in entry_points(group="tms.programs")
        }
        self._loaded: dict[str, Program] = {}
        self._lock = threading.Lock()

    def names(self, but: Collection[str] = ()) -> list[str]:
        """Return the names, `but` for some built-in programs. A site's own are never left out."""
        origins = self._origins().items()
        return sorted(name for name, origin in origins if not (name in but and _is_ours(origin)))

    def loaded(self) -> list[str]:
        return sorted(self._loaded)

    def describe(self, name: str) -> str:
        """Return the program's docstring, read without running its code."""
        if name in self._loaded:
            return self._loaded[name].help
        try:
            origin = self._origins()[name]
            path = origin if isinstance(origin, Path) else _source_of(origin.module)
            return _reflowed(ast.get_docstring(ast.parse(path.read_bytes())))
        except Exception:  # running it will say what is wrong
            return ""

    def get(self, name: str) -> Program:
        if name not in self._loaded:
            with self._lock:
                if name not in self._loaded:
                    self._loaded[name] = self._import(name, afresh=False)
        return self._loaded[name]

    def error_in_words(self, name: str, label: str) -> str | None:
        """Return what a program calls an error of the search log, or None if it does not say."""
        with suppress(LoadError):
            return self.get(name).errors.get(label)
        return None

    def reload(self, name: str) -> None:
        """Import a program anew.

        Running calls keep the old code, which also stays if the import fails.
        """
        with self._lock:
            self._loaded[name] = self._import(name, afresh=True)

    def _origins(self) -> dict[str, EntryPoint | Path]:
        """Return where each program comes from.

        A file in the home takes the place of an installed program of its name.
        """
        paths = (path for path in self._folder.glob("*.py") if _NAME.fullmatch(path.stem))
        return {**self._installed, **{path.stem.upper(): path for path in paths}}

    def _import(self, name: str, afresh: bool) -> Program:
        origin = self._origins().get(name)
        if origin is None:
            raise LoadError(f"there is no program {name}")
        package = _package_of(origin)
        old = _forget(package) if afresh else {}
        try:
            if isinstance(origin, Path):
                module, function = _run_file(origin, package), "main"
            else:
                module, function = importlib.import_module(origin.module), origin.attr or "main"
            main = getattr(module, function, None)
            if not inspect.iscoroutinefunction(main):
                raise TypeError(f"it has no `async def {function}(session, arguments)`")
        except (Exception, SystemExit) as error:
            if afresh:
                _forget(package)
                sys.modules.update(old)
            raise LoadError(f"{type(error).__name__}: {error}") from error
        at_login, errors = getattr(module, "at_login", None), getattr(module, "ERRORS", {})
        return Program(name, main, _reflowed(module.__doc__), at_login, errors)


def _is_ours(origin: EntryPoint | Path) -> bool:
    return isinstance(origin, EntryPoint) and origin.module.startswith("commands.")


def _reflowed(docstring: str | None) -> str:
    """Return each paragraph as one line, for the window to wrap.

    Indented lines stay as they are.
    """
    lines: list[str] = []
    for line in inspect.cleandoc(docstring or "").splitlines():
        if lines and lines[-1][:1].strip() and line[:1].strip():
            lines[-1] += " " + line
        else:
            lines.append(line)
    return "\n".join(lines)


def _source_of(module: str) -> Path:
    spec = importlib.util.find_spec(module)
    return Path(spec.origin if spec and spec.origin else "")


def _package_of(origin: EntryPoint | Path) -> str:
    """Return the part of `sys.modules` that is the program's own."""
    if isinstance(origin, Path):
        return f"_tms_program_{origin.stem}"
    is_package = hasattr(sys.modules.get(origin.module), "__path__")
    return origin.module if is_package else origin.module.rpartition(".")[0] or origin.module


def _forget(package: str) -> dict[str, ModuleType]:
    importlib.invalidate_caches()
    names = [name for name in sys.modules if f"{name}.".startswith(f"{package}.")]
    return {name: sys.modules.pop(name) for name in names}


def _run_file(path: Path, module_name: str) -> ModuleType:
    # Compile the source each time, since cached bytecode can miss an edit made within the second.
    sys.modules[module_name] = module = ModuleType(module_name)
    module.__file__ = str(path)
    exec(compile(path.read_bytes(), path, "exec"), vars(module))
    return module
