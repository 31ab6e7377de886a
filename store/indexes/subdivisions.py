"""Keys that show where a subject heading's subdivisions begin: `LIBRARIES $ AUTOMATION`.

The joint sorts before any word, so a heading's subdivisions come before longer headings.
"""

import re

from store.folding import MARK

JOINT = " $ "

_JOINT = JOINT.encode()
_DASHES = (b"--", "—".encode())
_TYPED_CODE = re.compile(r"\$([A-Za-z]|(?=\s|$))")


def mark(headings: bytes) -> bytes:
    """Prepare headings in UTF-8 for folding, so that each dash becomes a joint."""
    for dash in _DASHES:
        headings = headings.replace(dash, MARK)
    return headings.replace(MARK, b" " + MARK + b" ")


def tidy(lines: bytes) -> bytes:
    """Remove the joints that empty subdivisions have left in folded lines."""
    lines = b"\n" + lines
    while b"$ $" in lines:
        lines = lines.replace(b"$ $", b"$")
    return lines.replace(b"\n$ ", b"\n").replace(b" $\n", b"\n").replace(b"\n$", b"\n")[1:]


def with_dashes(typed: str, codes: str) -> str:
    """Turn each typed `$x` into a dash if it is one of these codes, and else into a blank."""
    return _TYPED_CODE.sub(lambda found: "--" if found[1].lower() in codes else " ", typed)


def ends_in_dash(text: str) -> bool:
    return text.rstrip().endswith(("--", "—"))


def rejoin(lines: bytes, joint: bytes) -> bytes:
    """Put another joint in place of ours."""
    return lines.replace(_JOINT, joint)
