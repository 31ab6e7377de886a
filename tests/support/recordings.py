"""Monitor files, read as plain JSON."""

import glob
import json
from pathlib import Path

from tests.support.clients import eventually


def casts(home):
    return sorted(map(Path, glob.glob(f"{home.monitor_folder}/*/*.cast")))  # noqa: PTH207 (folders vanish)


async def recorded(home, text):
    """The first monitor file that holds this text, once one does."""
    return await eventually(
        lambda: next((path for path in casts(home) if text in path.read_text()), None)
    )


async def recording(home, text):
    header, *events = map(json.loads, (await recorded(home, text)).read_text().splitlines())
    return header, events


def texts(events, code):
    return [text for _, kind, text in events if kind == code]


def write_cast(path, events, size=(80, 24), **header):
    lines = [{"version": 2, "width": size[0], "height": size[1], **header}, *events]
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text("".join(json.dumps(line) + "\n" for line in lines))
    return path
