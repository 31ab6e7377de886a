"""What a reader has to say about a record that it could read."""

from typing import NamedTuple


class Flaw(NamedTuple):
    """Something wrong with a record that was read all the same."""

    text: str
    lossy: bool = False


class Guess(NamedTuple):
    """An encoding that the file did not state, and some text as it was read."""

    encoding: str
    sample: str
