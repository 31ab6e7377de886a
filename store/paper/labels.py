"""Barcode labels, spine labels and borrowers' cards, fitted to a sheet."""

import re
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from wcwidth import wcswidth, wrap

from store.errors import Refusal
from store.formats.cells import one_line
from store.paper.pages import rendered
from store.paper.sheets import Sheet

# All measures are in millimetres.
_MARGIN = 1.5  # a printer feeds a sheet about this well
# The narrowest bar is a whole number of a printer's dots, at 300 or else at 600 to the inch.
_MODULE_WIDTHS = (25.4 * 4 / 300, 25.4 * 3 / 300, 25.4 * 5 / 600)
_QUIET_MODULES = 10  # on each side, as Code 128 asks
_LONGEST_BARCODE = 48
_LONGEST_PLACE = 16  # of a longer one the end is kept, which names the room
_TYPE_SIZES = (4.5, 4.0, 3.6, 3.2, 2.9, 2.6, 2.3, 2.0, 1.8)
_LINE_HEIGHT = 1.2  # as in labels.html
# The browser chooses the font, so these allow for a wide one. They are shares of the type's size.
_MONOSPACED_WIDTH, _NAME_WIDTH = 0.62, 0.7
_NAME_SHARE = 0.3  # of a card's height


class Bars(NamedTuple):
    """A barcode in Code 128."""

    text: str
    modules: int
    """Its width, in its narrowest bars."""
    path: str
    """Its bars, as SVG draws them in a box of that width and the height 1."""
    width: float


class Label(NamedTuple):
    """What stands on a label, from the top."""

    heading: str = ""
    """This and the footing are cut short where they do not fit."""
    lines: Sequence[str] = ()
    type_size: float = 0
    """That of the lines."""
    footing: str = ""
    bars: Bars | None = None


def barcode_label(
    sheet: Sheet, barcode: str, title: str, call_number: str, location: str = ""
) -> Label:
    """Raises `Refusal`, as the other kinds do, if it cannot be printed on this sheet."""
    place = location if len(location) <= _LONGEST_PLACE else "…" + location[1 - _LONGEST_PLACE :]
    if sheet.is_small:  # it has no footing
        title = ": ".join(filter(None, (place, title)))
    footing = " · ".join(filter(None, (place, call_number)))
    return Label(one_line(title), footing=one_line(footing), bars=_bars(sheet, barcode))


def spine_label(sheet: Sheet, call_number: str, volume: str) -> Label:
    """The call number has a line for each word, or as few more to a line as will do."""
    if not one_line(call_number):
        raise Refusal("it has no call number")
    is_named = f" {call_number}".endswith(f" {volume}")
    words = one_line(call_number if is_named else f"{call_number} {volume}").split()
    width, height = sheet.width - 2 * _MARGIN, sheet.height - 2 * _MARGIN
    widest, whole = max(map(wcswidth, words)), " ".join(words)
    for size in _TYPE_SIZES:
        most = int(width / (size * _MONOSPACED_WIDTH))
        wrapped = (_wrapped(whole, length) for length in range(widest, most + 1))
        for lines in (words, *wrapped) if widest <= most else ():
            if len(lines) * size * _LINE_HEIGHT <= height:
                return Label(lines=lines, type_size=size)
    raise Refusal(f"the call number {whole[:80]} is too long for sheet {sheet.name}")


def card_label(sheet: Sheet, card: str, name: str, group: str, library: str) -> Label:
    """A long name gets smaller type and further lines."""
    width, height = sheet.width - 4 * _MARGIN, sheet.height * _NAME_SHARE
    for size in _TYPE_SIZES:
        lines = wrap(one_line(name), int(width / (size * _NAME_WIDTH)))  # the browser does it again
        if len(lines) * size * _LINE_HEIGHT <= height:
            return Label(
                one_line(library), [one_line(name)], size, one_line(group), _bars(sheet, card)
            )
    raise Refusal(f"the name is too long for sheet {sheet.name}")


def _wrapped(text: str, length: int) -> list[str]:
    return wrap(text, length, break_long_words=False, break_on_hyphens=False)


def _bars(sheet: Sheet, text: str) -> Bars:
    import zxingcpp

    if not (text.isascii() and text.isprintable() and text.strip()):
        raise Refusal(f"a barcode cannot hold {text[:80]}, but only plain Latin letters and signs")
    if len(text) <= _LONGEST_BARCODE:
        symbol = zxingcpp.create_barcode(text, zxingcpp.BarcodeFormat.Code128)
        image = zxingcpp.write_barcode_to_image(symbol, scale=1, add_quiet_zones=False)
        modules = image.shape[1]
        black = re.finditer(b"\0+", bytes(image)[:modules])  # type: ignore[call-overload]
        path = "".join(f"M{bar.start()} 0H{bar.end()}V1H{bar.start()}z" for bar in black)
        for module in _MODULE_WIDTHS:
            if (modules + 2 * _QUIET_MODULES) * module <= sheet.width - 2 * _MARGIN:
                return Bars(text, modules, path, modules * module)
    raise Refusal(f"the barcode {text[:80]} is too long for sheet {sheet.name}")


def page_of_labels(sheet: Sheet, labels: Iterable[Label], kind: str, start: int = 1) -> bytes:
    """Return sheets of `barcodes`, `spines` or `cards`. The first begins at the label `start`."""
    sheets = list(_by_sheet(sheet, labels, start))
    return rendered("labels.html", sheet=sheet, sheets=sheets, kind=kind, margin=_MARGIN)


def _by_sheet(sheet: Sheet, labels: Iterable[Label], start: int) -> Iterator[dict[int, Label]]:
    """Yield the labels of each sheet, by their places on it."""
    placed: dict[int, Label] = {}
    for count, label in enumerate(labels, start - 1):
        placed[count % sheet.size] = label
        if (count + 1) % sheet.size == 0:
            yield placed
            placed = {}
    if placed:
        yield placed
