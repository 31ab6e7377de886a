"""The common sheets of labels and cards, by Avery's numbers. Other makers' boxes name them too."""

from typing import NamedTuple

_INCH = 25.4
_A4, _LETTER = (210.0, 297.0), (8.5 * _INCH, 11 * _INCH)


class Sheet(NamedTuple):
    """All measures are in millimetres. The labels lie in the middle, and their rows touch."""

    name: str
    paper: tuple[float, float]
    columns: int
    rows: int
    width: float
    height: float
    gap: float
    """The space between two columns."""

    @property
    def size(self) -> int:
        return self.columns * self.rows

    @property
    def is_small(self) -> bool:
        """Whether a label has room for only one line beside its barcode."""
        return self.height < 20

    def corner_of(self, place: int) -> tuple[float, float]:
        """Return how far a label is from the left and from the top. They count in rows, from 0."""
        row, column = divmod(place, self.columns)
        pitch = self.width + self.gap
        left = (self.paper[0] - self.columns * pitch + self.gap) / 2
        top = (self.paper[1] - self.rows * self.height) / 2
        return left + column * pitch, top + row * self.height


SHEETS = {
    sheet.name: sheet
    for sheet in (
        Sheet("L7160", _A4, 3, 7, 63.5, 38.1, 2.54),
        Sheet("L7651", _A4, 5, 13, 38.1, 21.2, 2.54),
        Sheet("C32011", _A4, 2, 5, 85, 54, 10),
        Sheet("5160", _LETTER, 3, 10, 2.625 * _INCH, _INCH, 0.125 * _INCH),
        Sheet("5167", _LETTER, 4, 20, 1.75 * _INCH, 0.5 * _INCH, 0.3 * _INCH),
        Sheet("5371", _LETTER, 2, 5, 3.5 * _INCH, 2 * _INCH, 0),
    )
}
