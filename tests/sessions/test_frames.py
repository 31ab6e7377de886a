"""Painting frames and decoding keys, without a connection."""

import random
import re
import unicodedata

import pyte
import pytest

from logs.characters import text_width
from logs.emulator import Emulator, Row
from logs.monitor import Event
from sessions.fullscreen.frames import Frame, boxed, crop, fit, rule, side_by_side
from sessions.fullscreen.painter import ENTER, Painter
from sessions.input.keys import Click, KeyDecoder, Keystroke, Wheel
from sessions.layout import Clickable, Paragraph, parts_of, style_of
from sessions.styles import Palette, Style, Styled

PIECES = ["a", "word", " ", "     ", "日本", "q\u0301", "\x1b[2J", "\x9b", "\n", "─", "❤\ufe0f"]


COLOUR = Palette(in_colour=True, has_links=False)


def random_row(chance):
    parts = ["".join(chance.choices(PIECES, k=2)) for _ in range(chance.randrange(6))]
    return Paragraph(*(chance.choice([part, Styled(part, Style.SELECTED)]) for part in parts))


def cells(*outputs):
    screen = pyte.Screen(16, 3)
    pyte.Stream(screen).feed(ENTER + "".join(outputs))
    rows = [[screen.buffer[row][column] for column in range(16)] for row in range(3)]
    return [[(cell.data, cell.reverse) for cell in row] for row in rows]


def frames_of_a_list(chance, size, count):
    """Yield frames of a list that scrolls, beside a pane that changes or stays."""
    width, height = size

    def line():
        texts = [*PIECES, *(f"title {chance.randrange(10**9)}" for _ in range(12))]
        styles = chance.choices(
            [Style.PLAIN, Style.PLAIN, Style.TITLE, Style.MATCH, Style.SELECTED], k=4
        )
        return Paragraph(*(Styled(chance.choice(texts), style) for style in styles))

    lines, top, pane = [line() for _ in range(99)], 40, [line() for _ in range(height)]
    for _ in range(count):
        top = (top + chance.choice([-3, -2, -1, 0, 1, 1, 2, 2, 9])) % (len(lines) - height)
        pane = [row if chance.random() < 0.7 else line() for row in pane]
        listed = ["heading", *lines[top : top + height - chance.choice([1, 2, 2, 3])]]
        rows = side_by_side((listed, 48), (pane[: chance.choice([0, height])], width), gap="│")
        if width > 50:
            rows = [Paragraph(fit(row, width - 2), Styled(" │", Style.TITLE)) for row in rows]
        yield Frame(rows, chance.choice([None, (3, 0)]))


def meant_by(frame, size):
    """Each column's text, and whether it is bold, coloured and reversed."""
    rows = []
    for row in [*frame.rows, *[""] * size[1]][: size[1]]:
        columns = []
        for part in parts_of(crop(row, 0, size[0])):
            style = style_of(part)
            look = (
                bool(style & (Style.TITLE | Style.MATCH)),
                style == Style.MATCH,
                style == Style.SELECTED,
            )
            for letter in re.findall(".\u0301?", part.replace("\ufe0f", "")):
                columns += [(text, *look) for text in (letter, "")[: text_width(letter)]]
        rows.append(columns + [(" ", False, False, False)] * (size[0] - len(columns)))
    return rows


def in_pyte(screen):
    rows = ([screen.buffer[row][at] for at in range(screen.columns)] for row in range(screen.lines))
    return [[(c.data, c.bold, c.fg != "default", c.reverse) for c in row] for row in rows]


def in_emulator(emulator):
    width, height = emulator.size
    return [
        [(text, *(code in look.split(";") for code in ("1", "35", "7"))) for text, look in columns]
        for row in [*emulator.rows, *[Row()] * height][:height]
        for columns in [[*zip(row.cells, row.looks, strict=True), *[(" ", "")] * width][:width]]
    ]


@pytest.mark.parametrize("size", [(90, 10), (49, 7)])
def test_a_terminal_shows_each_frame_whatever_came_before(size):
    painter, screen, emulator = Painter(size, "UTF-8", COLOUR), pyte.Screen(*size), Emulator(size)
    stream, sent = pyte.Stream(screen), ""
    for frame in frames_of_a_list(random.Random(1), size, 120):
        output = ("" if sent else ENTER) + painter.paint(frame)
        stream.feed(output)
        emulator.apply(Event(0, "o", output))
        assert in_pyte(screen) == meant_by(frame, size) == in_emulator(emulator)
        assert emulator.cursor == frame.cursor
        assert screen.margins is None
        assert painter.paint(frame) == ""
        sent += output
    assert "\x1b[K" in sent
    assert min(sent.count("\x1bD"), sent.count("\x1bM")) > 10


def test_a_link_is_written_whole_when_its_address_changes():
    painter = Painter((16, 3), "UTF-8", Palette(in_colour=True, has_links=True))
    for address in ("http://a.example", "http://b.example"):
        frame = Frame([Paragraph("see ", Clickable("this", address=address), " now")])
        assert f"\x1b]8;;{address}\x1b\\this\x1b]8;;\x1b\\" in painter.paint(frame)
    assert painter.paint(Frame(["see this now"])) == "\x1b[1;5Hthis"


def test_every_helper_keeps_the_columns():
    chance = random.Random(2)
    for _ in range(300):
        row, width = random_row(chance), chance.randint(5, 20)
        made = [fit(row, width), rule(width, row), *boxed([row], width, row)]
        made += side_by_side(([row], 2), ([row, row], width - 3))
        assert {text_width(row) for row in made} == {width}
        assert not any(unicodedata.category(letter) == "Cc" for letter in "".join(made))
    assert (crop("日本語x", 1, 5), fit("日本語", 4)) == (" 本 ", "日 …")


def test_ascii_stands_in_at_the_same_width():
    painter = Painter((16, 3), "ASCII", COLOUR)
    shown = cells(painter.paint(Frame(boxed(["日 Æsop…é"], 16))))
    assert ["".join(letter for letter, _ in row) for row in shown] == [
        "+--------------+",
        "| Ri Asop.e    |",
        "+--------------+",
    ]


@pytest.mark.parametrize("step", [1, -1, 2, -2])
def test_a_list_that_scrolls_beside_a_new_card_takes_under_2_kb(step):
    def words(seed, count):
        return "".join(random.Random(seed).choices("abcdefghijklmnopqrstuvwxyz   ", k=count))

    def frame(top):
        hits = [Styled(words(n, 42), Style.TITLE) for n in range(top, top + 24)]
        card = boxed([words(f"{top} {n}", 50) for n in range(16)], 54)
        facets = boxed([words(-n, 50) for n in range(100, 106)], 54)
        return Frame(side_by_side((boxed(hits, 46), 46), (card + facets, 54), gap=""))

    painter = Painter((100, 30), "UTF-8", COLOUR)
    painter.paint(frame(9))
    assert len(painter.paint(frame(9 + step)).encode()) < 2000


@pytest.mark.parametrize("faulty", [("text",), ([7],), (["text"], (1.5, 0))])
def test_a_faulty_frame_fails_where_it_is_made(faulty):
    with pytest.raises(TypeError):
        Frame(*faulty)


KEYS = {
    Keystroke.UP: ["\x1b[A", "\x1bOA"],
    Keystroke.HOME: ["\x1b[H", "\x1bOH", "\x1b[1~"],
    Keystroke.END: ["\x1b[F", "\x1bOF", "\x1b[4~"],
    Keystroke.PAGE_DOWN: ["\x1b[6~"],
    Keystroke.SHIFT_TAB: ["\x1b[Z", "\x1b\t"],
    Keystroke.ENTER: ["\r", "\r\n", "\r\0"],
    Keystroke.ESCAPE: ["\x1b"],
    Keystroke.F1: ["\x1bOP", "\x1b[11~", "\x1b[[A"],
    Keystroke.F12: ["\x1b[24~"],
    Keystroke.CTRL_O: ["\x0f"],
    Click(2, 299): ["\x1b[<0;3;300M\x1b[<0;3;300m"],
    Wheel(0, 1, -1): ["\x1b[<64;1;2M", "\x1b[<68;1;2M", '\x1b[M`!"'],
}


@pytest.mark.parametrize("key", KEYS, ids=str)
def test_each_terminals_form_of_a_key_is_known_wherever_it_is_cut(key):
    for data in (f"{sequence}\x1b[B".encode() for sequence in KEYS[key]):
        for cut in range(len(data)):
            decoder = KeyDecoder()
            decoder.is_full_screen = True
            assert decoder.feed(data[:cut]) + decoder.feed(data[cut:]) == [key, Keystroke.DOWN]
