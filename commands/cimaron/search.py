"""Answering a request from a catalogue."""

from pyroaring import BitMap

from commands.cimaron.diagnostic import Diagnostic
from commands.cimaron.parser import EarlierSet, Operand, parse
from commands.cimaron.sets import Sets
from store import BadKey, Catalog, DamagedIndex, ResultList, evaluate, sentence


def search(catalog: Catalog, request: str, sets: Sets) -> ResultList:
    """Return the records that satisfy a request. Raises `Diagnostic`."""

    def find(operand: Operand) -> "BitMap | ResultList":
        if isinstance(operand, EarlierSet):
            return sets.result(operand, catalog.info)
        try:
            return operand.key.find(catalog)
        except BadKey as error:
            raise Diagnostic("DM3", operand.place, sentence(error)) from None
        except DamagedIndex as error:
            name = f"{catalog.info.code}{operand.key.index_code}1"
            raise Diagnostic("DM7", operand.place, sentence(error), name) from error

    return evaluate(catalog, parse(request, catalog.info.indexes), find)


def listed(result: ResultList) -> ResultList:
    """Return the records that CIMARON2 lists. For ALL EXCEPT, these are the exceptions."""
    return result if result.exceptions is None else ResultList(result.exceptions)
