"""Result sets and their Boolean algebra."""

from dataclasses import dataclass

from pyroaring import AbstractBitMap


@dataclass(frozen=True, slots=True)
class ResultSet:
    """Some records, or all records except some. De Morgan's laws keep it one or the other."""

    numbers: AbstractBitMap
    excepted: bool = False

    def __invert__(self) -> "ResultSet":
        return ResultSet(self.numbers, not self.excepted)

    def __and__(self, other: "ResultSet") -> "ResultSet":
        if self.excepted and other.excepted:
            return ResultSet(self.numbers | other.numbers, excepted=True)
        if self.excepted:
            return ResultSet(other.numbers - self.numbers)
        if other.excepted:
            return ResultSet(self.numbers - other.numbers)
        return ResultSet(self.numbers & other.numbers)

    def __or__(self, other: "ResultSet") -> "ResultSet":
        return ~(~self & ~other)

    def within(self, everything: AbstractBitMap) -> AbstractBitMap:
        """The records that satisfy the request, given all the records there are."""
        return everything - self.numbers if self.excepted else self.numbers
