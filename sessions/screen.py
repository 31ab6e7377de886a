"""The client's screen: what it can show, and the output on its way there."""

import asyncio
import logging
import time
from collections.abc import Awaitable, Callable, Sequence

from anyascii import anyascii
from propcache import cached_property

from logs.characters import character_width, plain
from logs.monitor import Monitor
from sessions.layout import Block, Clickable, lay_out, parts_of
from sessions.limits import Limits
from sessions.link import Link
from sessions.masks import Mask
from sessions.pacing import Turns
from sessions.styles import Palette, Styled, linked, palette_for
from sessions.watching.feed import Feed, PrivateLine

_log = logging.getLogger(__name__)

CHARSETS = {"UTF-8": "utf-8", "LATIN-1": "latin-1", "ASCII": "ascii"}
_USUAL_WIDTH, _USUAL_HEIGHT = 80, 24
_WIDTHS, _HEIGHTS = (20, 1000), (5, 1000)
_EDITOR_WIDTHS = (6, _WIDTHS[1])
_MOST_REPAINTED = 200
# A browser scrolls, and keeps twice so many rows. Without a stop it would lose an answer's top.
_MOST_ROWS_SCROLLED = 5000
_DUMB_TYPES = {"", "dumb", "unknown", "network", "tty", "tty33", "tty37"}
# Output waits here rather than in the link, where ATTN could not discard it.
_LINK_BYTES = 8 * 1024


class Screen:
    # Defaults stand here, since an object with over 30 attributes of its own takes 1 KiB more.
    height: int | None = None
    """The window's height, or None if the client did not give it."""
    character_mode = False
    """Whether the client sends each key as it is pressed, and leaves the echo to us."""
    is_browser = False
    """Whether it is our own page, which edits a line by itself, and then sends it whole."""
    is_spectating = False
    """Whether it is showing another session."""
    is_private = False
    """Whether what is typed and shown is kept from the recording, the history and watchers."""
    takes_scans = False
    """Whether the prompt is for a barcode scanner, which may end a line with Tab."""
    type = "unknown"
    charset = "UTF-8"
    colour: bool | None = None
    """Whether the user wants colour, or None to go by the client."""
    declines_colour = False
    """Whether the client sent NO_COLOR."""
    monitor: Monitor | None = None
    feed: Feed | None = None
    """The feed for watchers. Like the monitor, it exists only while a user is logged in."""
    typing = ""
    """The prompt and the line being edited, for the feed."""
    examine: Callable[[str], Awaitable[None]] | None = None
    """Is given each finished line first, to look up what `conceal` and `mask` must know."""
    offer = ""
    """The text that the line being edited began with."""
    at_line_start = True
    on_all_seen: Callable[[], None] | None = None
    """Called when a client at a prompt says that it has shown everything. Only browsers do."""

    def __init__(self, link: Link, limits: Limits) -> None:
        self.width = _USUAL_WIDTH
        self.conceal: Callable[[str], str] = lambda line: line
        """Gives a typed line as it may be kept or shown to others: without any password."""
        self.mask = Mask()
        """All that goes to the recording or to watchers passes through it."""
        self.conceal_typing: Callable[[str], str] = lambda text: text
        """Gives as much of an unfinished line as others may see yet."""
        self.turns = Turns()
        self.on_resize: Callable[[], None] = lambda: None
        self.window = _USUAL_WIDTH, _HEIGHTS[1]
        """The columns and rows that the editor has, even if they are too few to lay text out in."""
        self._link = link
        self._limits = limits
        self._unsent: list[str] = []
        self._unsent_lines: list[str] = []
        self._unsent_characters = 0
        self._in_view: list[str] = []
        self._committed = b""
        self._held: bytearray | None = None
        self._flushing: asyncio.Handle | None = None
        self._sent_whole_lines = True

    @property
    def is_interactive(self) -> bool:
        """Whether a line can be offered for editing."""
        return self.character_mode or self.is_browser

    @property
    def page_rows(self) -> int | None:
        """After how many rows of one answer the user is asked before more are shown."""
        if self.is_browser:
            return _MOST_ROWS_SCROLLED
        return self.height if self.character_mode else None

    @property
    def is_dumb(self) -> bool:
        return not self.is_interactive or self.type.lower() in _DUMB_TYPES

    @property
    def why_no_frames(self) -> str:
        """Why it cannot show a full screen, or nothing if it can."""
        if self.is_browser:
            return "a browser shows only lines"
        if not self.character_mode:
            return "your client sends whole lines, and not each key"
        return "your terminal cannot move its cursor" if self.is_dumb else ""

    @property
    def in_colour(self) -> bool:
        return not self.is_dumb and self.palette.in_colour

    @property
    def palette(self) -> Palette:
        """What it can show, unless it is dumb."""
        return palette_for(self.type, self.colour, self.declines_colour)

    @property
    def size(self) -> tuple[int, int]:
        return self.width, self.height or _USUAL_HEIGHT

    @property
    def line_width(self) -> int:
        """The width less one column.

        Terminals disagree on what follows a character in the last one.
        """
        return self.width - 1

    def resize(self, width: int, height: int) -> None:
        """Take a size from the client, for which 0 means unknown."""
        before = self.size
        self.width = _within(width, _WIDTHS) if width else _USUAL_WIDTH
        self.height = _within(height, _HEIGHTS) if height else None
        self.window = _within(width or _USUAL_WIDTH, _EDITOR_WIDTHS), height or _HEIGHTS[1]
        if self.monitor and self.size != before:
            self.flush()
            self.monitor.resize(*self.size)
        self.on_resize()

    def lay_out(self, blocks: Sequence[Block], width: int = 0) -> list[str]:
        return lay_out(blocks, width or self.line_width, self.showable)

    def showable(self, text: str) -> str:
        """Return safe text, with whatever the character set lacks spelled in ASCII."""
        text = plain(text)
        if self.charset == "UTF-8" or text.isascii():
            return text
        return "".join(
            character if self._can_show(character) else plain(anyascii(character))
            for character in text
        )

    def echoable(self, text: str) -> str:
        """Return typed text, with a mark of equal width for each unshowable character."""
        if self.charset == "UTF-8":
            return text
        return "".join(
            character if self._can_show(character) else "?" * character_width(character)
            for character in text
        )

    def public_form(self, line: str) -> str:
        """Return a typed line as it may be recorded or watched."""
        return self.mask.text(self.concealed(line))

    def concealed(self, line: str) -> str:
        """Return a typed line without any password, even one in a command after the offer."""
        if added := typed_after(self.offer, line):
            line = line.removesuffix(added) + self.conceal(added)
        return self.conceal(line) if line else ""

    def typing_form(self, text: str) -> str:
        """Return an unfinished line as watchers may see it."""
        return self.public_form(self.conceal_typing(text))

    def set_private(self, is_private: bool) -> None:
        self.commit()
        self.is_private = is_private

    def _can_show(self, character: str) -> bool:
        return ord(character) < (0x80 if self.charset == "ASCII" else 0x100)

    def write(self, text: str) -> None:
        """Queue output. It leaves in one packet when the session next waits."""
        if text:
            self._flush_soon()
            self._unsent.append(text)
            self._unsent_characters += len(text)
            self.at_line_start = text.endswith("\n")

    def write_whole(self, text: str, *, is_recorded: bool = True) -> None:
        """Queue output that is no part of a line, and that ATTN must not discard."""
        if text:
            self.commit()
            self._committed += self._encoded(text, ())
            self._flush_soon()
            if is_recorded:
                self.record(text)

    def record(self, text: str) -> None:
        """Put output in the monitor file."""
        if self.monitor and text and not self.is_private:
            self.monitor.output(self.mask.text(text))

    def publish(self, lines: Sequence[str] = ()) -> None:
        """Give watchers these lines, and the one that is being typed."""
        if self.feed and self.is_private:
            private = [PrivateLine(line) for line in lines]
            self.feed.publish(private, PrivateLine(self.typing), self.size[1])
        elif self.feed:
            self.feed.publish([*map(self.mask.text, lines)], self.typing, self.size[1])

    def _flush_soon(self) -> None:
        self._flushing = self._flushing or asyncio.get_running_loop().call_soon(self.flush)

    def show_banner(self, lines: Sequence[str]) -> None:
        """Keep some lines at the foot of a browser's page. Other screens have no such place."""

    def ask_again(self, *, keeps_text: bool) -> None:
        """Have a browser ask its question again, since the answer has not reached the prompt."""

    def download(self, address: str) -> None:
        """Have a browser fetch a file."""

    def offer_uploads(self, key: str) -> None:
        """Give a browser the key with which it may upload files, or with "" take that back."""

    def rest(self) -> None:
        """Have a browser keep its prompt after the session, and answer it in a new one."""

    def ring(self) -> None:
        """Sound the terminal's bell."""
        self.write_whole("\a")

    def clear(self) -> None:
        """Forget the lines that would otherwise come back at a repaint, or a browser's reload."""
        self.commit()
        self._in_view.clear()

    def repaint(self) -> None:
        """Clear the window, and show its last lines again. The recording has them already."""
        self.commit()
        rows = self.lay_out([] if self.is_spectating else self._in_view)[1 - self.size[1] :]
        output = "".join(f"{self.styled(row)}\r\n" for row in rows)
        self.write_whole(f"\x1b[0m\x1b[H\x1b[J{output}", is_recorded=False)

    def start_line(self) -> None:
        if not self.at_line_start:
            self.write("\r\n")

    def write_line(self, line: str) -> None:
        self.write(self.styled(line) + "\r\n")
        self.note_line(line)

    def styled(self, line: str) -> str:
        """Return what the client is sent to show a line in its styles."""
        if type(line) is str or self.is_dumb:
            return line
        palette, output = self.palette, []
        all_codes = palette.codes
        for part in parts_of(line):
            codes = all_codes[part.style] if part and isinstance(part, Styled) else ""
            text = f"\x1b[{codes}m{part}\x1b[0m" if codes else part
            if isinstance(part, Clickable) and part.address and part and palette.has_links:
                text = linked(text, part.address)
            output.append(text)
        return "".join(output)

    def note_line(self, line: str) -> None:
        """Tell the feed, along with the output, that this line now stands on the screen."""
        self._unsent_lines.append(line)

    def mark(self, label: str) -> None:
        """Put a marker in the monitor file, after the output so far."""
        if self.monitor:
            self.commit()
            self.monitor.mark(self.mask.text(label))

    def flush(self) -> None:
        self._flushing = None
        self.commit()
        data, self._committed = self._committed, b""
        if self._held is not None:
            self._held += data
        elif data:
            self._link.send(data)
            self.check_backlog()

    @cached_property
    def _released(self) -> asyncio.Event:
        return asyncio.Event()

    def hold(self) -> None:
        """Keep all output from the client until `release`, while something else has its window."""
        self.flush()
        self._held = bytearray()
        self._released.clear()

    def release(self) -> None:
        self._committed, self._held = bytes(self._held or b"") + self._committed, None
        self._released.set()
        self.flush()

    def send_past(self, text: str, lines: Sequence[str] = ()) -> None:
        """Send output that is not the dialogue's: it is not held, recorded or watched."""
        self.flush()
        if data := self._encoded(text, lines):
            self._link.send(data)

    def backlog(self) -> int:
        """Return how many bytes are waiting for the client, held ones too."""
        return self._link.backlog() + len(self._held or b"")

    def commit(self) -> None:
        """Record the output so far. It can no longer be discarded, and leaves with what follows."""
        if not (self._unsent or self._unsent_lines):
            return
        text = "".join(self._unsent)
        self.publish(self._unsent_lines)
        if not self.is_spectating:
            self._in_view += self._unsent_lines
            del self._in_view[: -min(self.size[1], _MOST_REPAINTED)]
        self._sent_whole_lines = self.at_line_start
        self._committed += self._encoded(text, self._unsent_lines)
        self.discard()
        self.record(text)

    def _encoded(self, text: str, lines: Sequence[str]) -> bytes:
        """Return what the client is sent for some output, of which these are the whole lines."""
        return text.replace("\r\n", self._link.newline).encode(CHARSETS[self.charset], "replace")

    def discard(self) -> None:
        self._unsent.clear()
        self._unsent_lines.clear()
        self._unsent_characters = 0
        self.at_line_start = self._sent_whole_lines

    def check_backlog(self) -> None:
        if self._link.backlog() > self._limits.output_bytes:
            self._drop(f"over {self._limits.output_bytes} bytes of output were waiting for it")

    async def drain(self, down_to: int = _LINK_BYTES) -> None:
        """Wait until the client has taken enough of its output; drop one that has stopped.

        This polls, because SSH has two buffers and signals the state of only one.
        """
        if self._unsent_characters + len(self._committed) > down_to or self.turns.is_over:
            self.flush()
            await self.turns.end()
        while self._held and len(self._held) > _LINK_BYTES:
            await self._released.wait()
            self.turns.note_waited()
        least, deadline, pause = float("inf"), 0.0, 0.0
        while (backlog := self._link.backlog()) > down_to:
            if backlog < least:
                least, pause = backlog, 0.001
                deadline = time.monotonic() + self._limits.stall_seconds
            elif time.monotonic() > deadline:
                self._drop(f"it read nothing for {self._limits.stall_seconds:g} seconds")
                await asyncio.sleep(0)
                return
            await asyncio.sleep(pause := min(pause * 2, 0.25))
            self.turns.note_waited()

    def _drop(self, reason: str) -> None:
        _log.warning("dropped a %s client at %s: %s", self._link.kind, self._link.address, reason)
        self._link.abort()


def typed_after(offer: str, line: str) -> str:
    """Return what was typed right onto an offered text, as by one who forgot to clear that."""
    added = line[len(offer) :] if offer and line.startswith(offer) else ""
    return "" if offer.endswith(" ") or added.startswith(" ") else added


def _within(value: int, bounds: tuple[int, int]) -> int:
    return max(bounds[0], min(value, bounds[1]))
