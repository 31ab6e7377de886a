"""Looking at a client's window while a program fills it with frames."""

import re

import pyte

UP, DOWN, RIGHT, LEFT = (f"\x1b[{letter}" for letter in "ABCD")
PAGE_UP, PAGE_DOWN, SHIFT_TAB, F1, ESCAPE = "\x1b[5~", "\x1b[6~", "\x1b[Z", "\x1bOP", "\x1b"
_ALTERNATE_SCREEN, _MOUSE, _PASTE = 1049, (1000, 1006), 2004


def click(column, row, button=0):
    """What a terminal sends for a click. The wheel's buttons are 64 and 65."""
    return "".join(f"\x1b[<{button};{column + 1};{row + 1}{end}" for end in "Mm")


class TwoScreens(pyte.Screen):
    """pyte's screen, with the alternate one that it lacks."""

    _main = None

    @property
    def display(self):
        """The rows as text. pyte's own measures every cell, blank or not, which is slow."""
        rows = []
        for number in range(self.lines):
            cells = [" "] * self.columns
            for column, cell in self.buffer.get(number, {}).items():
                if column < self.columns:
                    cells[column] = cell.data  # which is empty after a wide character
            rows.append("".join(cells))
        return rows

    def has_mode(self, mode):
        return mode << 5 in self.mode

    def set_mode(self, *modes, **options):
        if _ALTERNATE_SCREEN in modes and not self._main:
            self._main = dict(self.buffer), self.cursor.x, self.cursor.y
            self.buffer.clear()
        super().set_mode(*modes, **options)

    def reset_mode(self, *modes, **options):
        if _ALTERNATE_SCREEN in modes and self._main:
            self.buffer.clear()
            (rows, self.cursor.x, self.cursor.y), self._main = self._main, None
            self.buffer.update(rows)
        super().reset_mode(*modes, **options)


def is_full_screen(client):
    return client.screen.has_mode(_ALTERNATE_SCREEN)


def is_restored(client):
    """Whether the terminal is as it was: main screen, cursor, wrapping, and no mouse."""
    screen = client.screen
    is_changed = any(map(screen.has_mode, (_ALTERNATE_SCREEN, *_MOUSE, _PASTE)))
    return not (is_changed or screen.cursor.hidden) and pyte.modes.DECAWM in screen.mode


async def sees(client, pattern):
    """Wait until the window shows something, and return its rows. ^ and $ match at each row."""
    try:
        await client.until(lambda: re.search(pattern, "\n".join(client.rows), re.MULTILINE))
    except AssertionError:
        raise AssertionError("\n".join([f"no {pattern!r} in:", *client.rows])) from None
    return client.rows


async def press(client, keys, pattern):
    """Type some keys, and wait as `sees` does."""
    client.type(keys)
    return await sees(client, pattern)
