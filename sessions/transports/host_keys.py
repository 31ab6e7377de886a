"""The keys by which SSH clients know the server."""

import os
from contextlib import suppress
from pathlib import Path
from typing import Any

from logs.private import sync
from sessions.transports.ssh_protocol import asyncssh

# What each key's file has after the name of the first, and how the key is made.
_KINDS: dict[str, tuple[str, dict[str, Any]]] = {
    "": ("ssh-ed25519", {}),
    "_ecdsa": ("ecdsa-sha2-nistp256", {}),
    "_rsa": ("ssh-rsa", {"key_size": 3072}),
}


class HostKeyError(Exception):
    pass


def host_keys(path: Path) -> list[asyncssh.SSHKey]:
    """Return the Ed25519 key at this path, and the ECDSA and RSA keys beside it.

    Those that are missing are made. In a read-only folder, the keys that are there will do.
    """
    keys: list[asyncssh.SSHKey] = []
    for suffix, (algorithm, options) in _KINDS.items():
        own = path.with_name(path.name + suffix)
        if not own.exists() and (os.access(path.parent, os.W_OK) or not keys):
            _write(own, asyncssh.generate_private_key(algorithm, **options))
        if own.exists():
            keys.append(_read(own))
    return keys


def _write(path: Path, key: asyncssh.SSHKey) -> None:
    draft = path.with_name(f"{path.name}.{os.getpid()}")
    draft.touch(0o600)
    draft.write_bytes(key.export_private_key())
    sync(draft)
    with suppress(FileExistsError):  # another server was quicker
        path.hardlink_to(draft)
    draft.unlink()
    sync(path.parent)


def _read(path: Path) -> asyncssh.SSHKey:
    try:
        # The key is our own, and checking its primes would slow every start.
        return asyncssh.read_private_key(path, unsafe_skip_rsa_key_validation=True)
    except asyncssh.KeyImportError as error:
        raise HostKeyError(f"{path} is no SSH key ({error}); delete it to get a new one") from None
