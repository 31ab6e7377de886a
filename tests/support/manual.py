"""The manual's pages and their examples.

The line that opens a block says what the tests do with it:

    ```console           Each line after `$ ` is run in a shell.
    ```text anna         Each line after `> ` is typed in the session of that user.
    ```toml tms.toml     The block is saved under that name, for the examples after it.

What follows a command is its output. A line of `...` stands for lines that were left out.
"""

import re
from typing import NamedTuple

from tests.support.shell import ROOT

PAGES = ["README.md", *sorted(f"docs/{path.name}" for path in (ROOT / "docs").glob("*.md"))]
# What differs from one run to the next.
_VARYING = re.compile(
    r"""\d{8}-\d{6}(-[0-9a-f]{4}-\d+)?  # a session's id, or the time in a file's name
    | \d{4}-\d\d-\d\d | \d?\d:\d\d(:\d\d)?  # a date; a time of day
    | (?<=due\ )\d\d?\ [A-Z][a-z]{2}\b  # a loan's last day
    | \d{6}(?=s\d{4})  # the date of entry in an 008
    """,
    re.VERBOSE,
)


class Block(NamedTuple):
    language: str
    label: str
    text: str

    @property
    def is_file(self):
        return "." in self.label

    @property
    def is_transcript(self):
        return self.language in ("console", "text") and not self.is_file

    def exchanges(self):
        """Return what stands before the first command, and each command with its output."""
        prompt = r"\$" if self.language == "console" else ">"
        opening, *parts = re.split(rf"^{prompt}(?: |$)(.*)\n", self.text, flags=re.MULTILINE)
        return opening, list(zip(parts[::2], parts[1::2], strict=True))


def blocks_of(page):
    found = re.findall(r"^```(\w*) ?(.*)\n((?s:.*?))^```", (ROOT / page).read_text(), re.MULTILINE)
    return [Block(*parts) for parts in found]


def blocks(page, language):
    return [block.text for block in blocks_of(page) if block.language == language]


def is_shown_by(shown, output):
    """Return whether the output has just the lines shown, each of them whole."""
    pattern = "".join(
        r"(?:.*\n)+" if line == "..." else re.escape(line) + "\n" for line in _steady_lines(shown)
    )
    return bool(re.fullmatch(pattern, "".join(f"{line}\n" for line in _steady_lines(output))))


def _steady_lines(text):
    return [line.rstrip() for line in _VARYING.sub("~", text).rstrip().splitlines()]
