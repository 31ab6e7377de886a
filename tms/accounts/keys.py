"""Reading SSH public keys from the files that OpenSSH and PuTTY make."""

import re
from pathlib import Path
from typing import IO

from sessions.transports.ssh_protocol import asyncssh
from store.formats.texts import decode_text
from tms.errors import AccountError

_LARGEST_FILE = 1024 * 1024
_KEY_TYPES = ("ssh-", "ecdsa-", "sk-")


def read_keys(path: Path) -> dict[str, str]:
    """Return each key of the file in OpenSSH's form, by its fingerprint."""
    with path.open("rb") as file:
        return keys_in(file, str(path))


def keys_in(file: IO[bytes], name: str) -> dict[str, str]:
    """Return the keys of an open file, as `read_keys` does. Errors call the file by this name."""
    data = file.read(_LARGEST_FILE + 1)
    if len(data) > _LARGEST_FILE:
        raise AccountError(f"{name} is over {_LARGEST_FILE:,} bytes, so it is no file of keys")
    # Only a comment can be beyond ASCII, so a wrong guess at a code page does no harm.
    lines = [line.strip() for line in decode_text(data, errors="replace").splitlines()]
    text = "\n".join(lines)
    if re.search("PRIVATE KEY-----|^PuTTY-User-Key-File", text, re.MULTILINE):
        raise AccountError(f"{name} is a private key; give the public one, which ends in .pub")
    blocks = re.findall("^-{4,5} ?BEGIN .*?^-{4,5} ?END .*?$", text, re.MULTILINE | re.DOTALL)
    keys = [_key(block, name) for block in blocks] or [
        _key_on_line(line, f"{name}, line {number}")
        for number, line in enumerate(lines, 1)
        if line and not line.startswith("#")
    ]
    if not keys:
        raise AccountError(f"{name} has no key in it")
    return {
        key.get_fingerprint(): key.export_public_key().decode(errors="replace").strip()
        for key in keys
    }


def _key_on_line(line: str, place: str) -> asyncssh.SSHKey:
    words = line.split()
    if not line.startswith(_KEY_TYPES) and any(word.startswith(_KEY_TYPES) for word in words):
        raise AccountError(f"{place}: TMS would not enforce what stands before the key; remove it")
    return _key(" ".join(words), place)


def _key(text: str, place: str) -> asyncssh.SSHKey:
    try:
        return asyncssh.import_public_key(text.encode() + b"\n")
    except ValueError:
        raise AccountError(f"{place}: not an SSH public key") from None
