"""Playing a recording on a terminal: at any speed, pausing, stepping and seeking."""

import asyncio
import time
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

from logs.archive import clock
from logs.emulator import Emulator
from logs.monitor import Event
from logs.recording import EventReader, Recording
from logs.timeline import Timeline
from sessions.input.keys import Keystroke
from sessions.layout import Clickable, Paragraph
from sessions.replay.footer import footer
from sessions.replay.renderer import painter_for
from sessions.styles import Style, Styled
from sessions.terminal import Terminal

KEYS_HINT = (
    "Space pauses, N and P step by commands, ] and [ by searches. Left and Right, or a digit, seek."
    " + and - set the speed, and Q quits."
)
_PANNING_HINT = "H, J, K and L show more of a full screen."
_BUTTONS = Paragraph(
    *(Clickable("Back"), "  ", Clickable("Next"), "  "),
    *(Clickable("Previous search", "["), "  ", Clickable("Next search", "]"), "  "),
    *(Clickable("Slower", "-"), "  ", Clickable("Faster", "+"), "  ", Clickable("Quit")),
)
"""What a browser shows in place of those keys, after Pause or Play."""
_NOT_A_CONTROL = Styled("That line was not used. To leave the replay, choose Quit.", Style.ERROR)
_TOO_SMALL = "TMS162I - THE RECORDING IS {0}x{1}, AND YOUR WINDOW ONLY {2}x{3}"
_PAUSED = "PAUSED AT {clock}, COMMAND {command}."
_PLAYING = "PLAYING {clock}, SPEED {speed:g}"
_WAYS_ON = "Space goes on; N, P step; Q quits"
_SEEKING_SECONDS = 5
_NOTICE_SECONDS = 5
_PAINTS_PER_SECOND = 30
_FOLLOWING_SECONDS = 0.1
_MOST_NOTICE_ROWS = 5
_SPEEDS = (1 / 64, 1e6)


class _Control(Enum):
    PAUSE = auto()
    NEXT = auto()
    PREVIOUS = auto()
    NEXT_SEARCH = auto()
    PREVIOUS_SEARCH = auto()
    FORWARD = auto()
    BACKWARD = auto()
    FASTER = auto()
    SLOWER = auto()
    HELP = auto()
    REPAINT = auto()
    QUIT = auto()
    UNKNOWN = auto()


_Order: TypeAlias = _Control | float | tuple[int, int]
"""A number is the fraction of the time line to go to, and a pair the steps to move the view by."""

_KEYS: dict[_Order, tuple[str | Keystroke, ...]] = {
    _Control.PAUSE: (" ", Keystroke.ENTER, "", "PAUSE"),
    _Control.NEXT: ("N", Keystroke.DOWN, "NEXT"),
    _Control.PREVIOUS: ("P", "B", Keystroke.UP, "BACK"),
    _Control.NEXT_SEARCH: ("]", Keystroke.PAGE_DOWN),
    _Control.PREVIOUS_SEARCH: ("[", Keystroke.PAGE_UP),
    _Control.FORWARD: (">", Keystroke.RIGHT),
    _Control.BACKWARD: ("<", Keystroke.LEFT),
    _Control.FASTER: ("+", "="),
    _Control.SLOWER: ("-",),
    _Control.HELP: ("?", Keystroke.F1),
    _Control.REPAINT: (Keystroke.CTRL_L,),
    _Control.QUIT: ("Q", Keystroke.END_OF_FILE, "QUIT", "//END", "//EXIT"),
    0.0: ("0", Keystroke.HOME),
    **{digit / 10: (str(digit),) for digit in range(1, 10)},
    1.0: (Keystroke.END,),
    (-1, 0): ("H",),
    (0, 1): ("J",),
    (0, -1): ("K",),
    (1, 0): ("L",),
}
_CONTROLS = {key: control for control, keys in _KEYS.items() for key in keys}
# A line such as 1 or ? that a script has sent ahead is not for the player.
_LINES = {key for key, order in _CONTROLS.items() if isinstance(order, _Control)} - {"?"}


@dataclass(frozen=True, slots=True)
class Pace:
    speed: float = 1.0
    idle_limit: float = 5.0
    """A longer pause in the recording is cut to this many seconds."""
    follow: bool = False
    """Whether to rush to the end, and then show what is added until the session is over."""


class Player:
    def __init__(self, terminal: Terminal, recording: Recording, pace: Pace) -> None:
        self._terminal, self._recording, self._pace = terminal, recording, pace
        self._speed = pace.speed
        self._painter = painter_for(terminal)
        self._is_printing = bool(terminal.screen.why_no_frames)
        self._timeline = Timeline()
        self._is_paused = False
        self._notices = deque[str](maxlen=_MOST_NOTICE_ROWS)
        self._help: list[str] = []
        self._noticed = self._painted = 0.0
        self._pressed = deque[_Order]()
        # What a script has sent ahead is meant for the prompt after this.
        self._hears_lines = terminal.keyboard.is_scripted or not terminal.screen.character_mode
        self._largest = terminal.screen.size

    async def play(self) -> int:
        """Return at the end or when the user quits, with the number of damaged lines met."""
        damaged_lines = 0 if self._pace.follow else await self._survey()
        await self._rewind()
        self._show_buttons()
        with self._terminal.occupied_by(self):
            try:
                await self._run()
            finally:
                self._painter.finish(self._emulator, self._notices)
        return max(damaged_lines, self._reader.damaged_lines)

    def interject(self, lines: Sequence[str]) -> None:
        self._notices += lines
        self._noticed = time.monotonic()
        self._paint()

    async def _survey(self) -> int:
        """Make the time line, and return the number of damaged lines."""
        # A session that replays itself is adding to the recording as it goes.
        length = (await asyncio.to_thread(self._recording.last_event)).seconds
        reader = await asyncio.to_thread(EventReader, self._recording)
        while events := await asyncio.to_thread(reader.read):
            self._timeline.extend(event for event in events if event.seconds <= length)
            if events[-1].seconds > length:
                break
        return reader.damaged_lines

    async def _run(self) -> None:
        due = time.monotonic()
        while True:
            event = await self._upcoming()
            if self._is_paused:
                due = float("inf")
            elif event and not self._pace.follow:
                gap = max(event.seconds - self._seconds, 0)
                due += min(gap, self._pace.idle_limit) / self._speed
            elif not event and await self._is_over():
                return
            elif not event:
                due = time.monotonic() + _FOLLOWING_SECONDS
            if max(due, time.monotonic()) - self._painted > 1 / _PAINTS_PER_SECOND:
                self._paint()
                await self._terminal.screen.drain()
            order = await self._order_by(due)
            if order is _Control.QUIT:
                return
            if order is not None:
                await self._obey(order)
                self._show_buttons()
                due, self._painted = time.monotonic(), 0.0
            elif event:
                self._advance()

    async def _obey(self, order: _Order) -> None:
        timeline, position = self._timeline, self._position
        self._noticed, was_helping, self._help = 0.0, bool(self._help), []
        match order:
            case _Control.PAUSE:
                self._is_paused = not self._is_paused
            case _Control.FASTER:
                self._speed = min(self._speed * 2, _SPEEDS[1])
            case _Control.SLOWER:
                self._speed = max(self._speed / 2, _SPEEDS[0])
            case _Control.NEXT | _Control.PREVIOUS:
                await self._step(timeline.commands, is_forward=order is _Control.NEXT)
            case _Control.NEXT_SEARCH | _Control.PREVIOUS_SEARCH:
                await self._step(timeline.searches, is_forward=order is _Control.NEXT_SEARCH)
            case _Control.FORWARD:
                place = timeline.place_of(position) + _SEEKING_SECONDS
                await self._go_to(max(timeline.position_at(place), position + 1))
            case _Control.BACKWARD:
                place = timeline.place_of(position) - _SEEKING_SECONDS
                await self._go_to(timeline.position_at(place))
            case _Control.UNKNOWN:
                self._terminal.tell(_NOT_A_CONTROL)
            case _Control.HELP if not was_helping:
                self._help = self._terminal.screen.lay_out([KEYS_HINT, _PANNING_HINT])
            case _Control.REPAINT if self._terminal.display.is_open:
                self._terminal.display.repaint()
            case _Control.REPAINT:
                self._painter.begin_afresh()
            case float(fraction):
                await self._go_to(timeline.position_at(fraction * timeline.length))
            case (right, down):
                self._painter.viewport.move(right, down)

    # The place in the recording

    async def _rewind(self) -> None:
        self._reader = await asyncio.to_thread(EventReader, self._recording)
        self._events = deque[Event]()
        self._emulator = Emulator(self._recording.header.size, is_printing=self._is_printing)
        self._seconds, self._position = self._recording.header.offset, 0

    async def _step(self, stops: Sequence[int], *, is_forward: bool) -> None:
        """Pause at the next of these positions, or at the one before."""
        self._is_paused = True
        if is_forward:
            later = stops[bisect_right(stops, self._position) :]
            await self._go_to(later[0] if later else self._timeline.end)
        else:
            earlier = stops[: bisect_left(stops, self._position)]
            await self._go_to(earlier[-1] if earlier else 0)

    async def _go_to(self, position: int) -> None:
        is_backward = position < self._position
        if is_backward:
            await self._rewind()
        while self._position < position and await self._upcoming():
            self._advance()
            if is_backward or not self._is_printing:
                self._emulator.take_scrolled()
            if self._terminal.screen.turns.is_over:
                await self._terminal.screen.turns.end()
        if is_backward or not self._is_printing:
            self._painter.begin_afresh()

    async def _upcoming(self) -> Event | None:
        if not self._events:
            self._events += await asyncio.to_thread(self._reader.read)
            if self._pace.follow:
                known = self._timeline.end - self._position
                self._timeline.extend(list(self._events)[known:])
        return self._events[0] if self._events and self._position < self._timeline.end else None

    async def _is_over(self) -> bool:
        if not self._pace.follow:
            return True
        is_live = await asyncio.to_thread(self._recording.is_being_written)
        return not (is_live or await self._upcoming())

    def _advance(self) -> None:
        event = self._events.popleft()
        self._emulator.apply(event)
        self._seconds, self._position = event.seconds, self._position + 1

    # The viewer

    def _show_buttons(self) -> None:
        state, other = ("Paused", "Play") if self._is_paused else ("Playing", "Pause")
        buttons = Paragraph(Clickable(other, "Pause"), "  ", _BUTTONS)
        self._terminal.screen.show_banner([f"{state}, speed {self._speed:g}", buttons])

    def _paint(self) -> None:
        screen, size = self._terminal.screen, self._emulator.size
        self._painted = time.monotonic()
        is_cut = screen.height and not screen.is_browser
        if is_cut and (size[0] > self._largest[0] or size[1] > self._largest[1]):
            self._largest = max(size[0], self._largest[0]), max(size[1], self._largest[1])
            self._notices += screen.lay_out([_TOO_SMALL.format(*size, *screen.size)])
            self._noticed = self._painted
        # On a full screen they lie over the picture, so they do not stay.
        is_read = self._painted - self._noticed > _NOTICE_SECONDS
        notices = [] if is_read and self._emulator.is_full_screen else self._notices
        self._painter.paint(self._emulator, [*notices, *self._help], self._footer())

    def _footer(self) -> str:
        screen, timeline, time_shown = self._terminal.screen, self._timeline, clock(self._seconds)
        command = bisect_right(timeline.commands, self._position)
        status = _PAUSED.format(clock=time_shown, command=command)
        if screen.is_browser:  # the speed and the ways on are in its banner
            return status if self._is_paused else ""
        if self._speed != self._pace.speed:
            status += f" SPEED {self._speed:g}."
        if self._is_printing:
            return f"{status} {_WAYS_ON}" if self._is_paused else ""
        if not self._is_paused:
            status = _PLAYING.format(clock=time_shown, speed=self._speed)
            if self._emulator.is_full_screen and self._emulator.size[1] == screen.size[1]:
                return ""  # it would hide a row of a picture that just fits
        return footer(status, timeline, self._position, screen.line_width, screen.charset)

    async def _order_by(self, deadline: float) -> _Order | None:
        """Return what the viewer asks for, if anything, before this time."""
        keyboard, size = self._terminal.keyboard, self._terminal.screen.size
        while True:
            await asyncio.sleep(0)
            self._take_keys()
            if self._pressed:
                return self._pressed.popleft()
            if size != self._terminal.screen.size:
                return _Control.REPAINT
            seconds = deadline - time.monotonic()
            if seconds <= 0:
                return None
            if self._is_paused and keyboard.is_scripted:  # nobody is there to end the pause
                return _Control.PAUSE
            if keyboard and not self._hears_lines:
                continue
            # `asyncio.wait_for` would begin to wait a round later, and could miss a key.
            with suppress(TimeoutError):
                async with asyncio.timeout(seconds):
                    await keyboard.wait_for_more()

    def _take_keys(self) -> None:
        keyboard = self._terminal.keyboard
        if self._terminal.screen.is_browser:  # no script types there, so every line is for us
            while (line := keyboard.next_line()) is not None:
                keyboard.take_line()
                self._pressed.append(_CONTROLS.get(line.strip().upper(), _Control.UNKNOWN))
        elif self._hears_lines:
            line = keyboard.next_line()
            if line is not None and line.strip().upper() in _LINES:
                keyboard.take_line()
                self._pressed.append(_CONTROLS[line.strip().upper()])
        elif keyboard and not self._pressed:
            key = keyboard.take()
            keys = key.upper() if isinstance(key, str) else [key]
            self._pressed += (_CONTROLS[key] for key in keys if key in _CONTROLS)
