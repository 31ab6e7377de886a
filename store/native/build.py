"""Hatch's build hook, which compiles the C if it can. It is not part of the wheel."""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_SOURCE, _LIBRARY = "store/native/_iso2709.c", "store/native/_iso2709.abi3.so"


def compile_library(source: Path, library: Path, *options: str) -> None:
    """Compile with `$CC`, or else `cc`. Raises `OSError` or `CalledProcessError`."""
    compiler = shlex.split(os.environ.get("CC") or "cc")
    flags = ["-O2", "-shared", "-fPIC", f"-I{sysconfig.get_path('include')}", *options]
    if sys.platform == "darwin":  # Python's own functions are found when the library is loaded
        flags += ["-undefined", "dynamic_lookup"]
    subprocess.run([*compiler, *flags, source, "-o", library], check=True)


class CompilingHook(BuildHookInterface[Any]):
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        self._scratch = TemporaryDirectory()
        compiled, in_checkout = Path(self._scratch.name, "library.so"), Path(self.root, _LIBRARY)
        if version == "editable":
            in_checkout.unlink(missing_ok=True)  # a running server keeps the old file
        try:
            compile_library(Path(self.root, _SOURCE), compiled)
        except (OSError, subprocess.CalledProcessError) as error:
            self.app.display_warning(f"{_SOURCE} was not compiled, and is not needed: {error}")
            return
        if version == "editable":
            shutil.move(compiled, in_checkout)
        else:
            build_data["force_include"][str(compiled)] = _LIBRARY
            build_data.update(pure_python=False, infer_tag=True)

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        self._scratch.cleanup()
