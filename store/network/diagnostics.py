"""The standard faults, each with its number in Bib-1 and in SRU."""

from enum import Enum

_LONGEST_DETAIL = 200


class Fault(Enum):
    SYSTEM = 1, 1, "General system error"
    BUSY = 2, 2, "System temporarily unavailable"
    ACCESS = 236, 3, "Access denied"
    OPERATION = 221, 4, "Unsupported operation"
    VERSION = 100, 5, "Unsupported version"
    VALUE = 100, 6, "Unsupported parameter value"
    MISSING = 100, 7, "Mandatory parameter not supplied"
    PARAMETER = 100, 8, "Unsupported parameter"
    DATABASE = 235, 235, "Database does not exist"
    DATABASES = 111, 235, "Too many databases"

    SYNTAX = 108, 10, "Query syntax error"
    QUERY_TYPE = 107, 11, "Unsupported query type"
    QUERY_LENGTH = 11, 12, "Too many characters in query"
    NESTING = 108, 13, "Invalid or unsupported use of parentheses"
    CONTEXT_SET = 121, 15, "Unsupported attribute set or context set"
    INDEX = 114, 16, "Unsupported index"
    ATTRIBUTE_TYPE = 113, 48, "Unsupported attribute type"
    RELATION = 117, 19, "Unsupported relation"
    RELATION_MODIFIER = 117, 20, "Unsupported relation modifier"
    STRUCTURE = 118, 48, "Unsupported structure"
    POSITION = 119, 32, "Unsupported position or anchor"
    TRUNCATION = 120, 28, "Unsupported truncation or mask"
    COMPLETENESS = 122, 48, "Unsupported completeness"
    COMBINATION = 123, 24, "Unsupported combination"
    EMPTY_TERM = 125, 27, "Empty term"
    BAD_TERM = 126, 36, "Term in invalid format for index or relation"
    TERM_TYPE = 229, 36, "Unsupported type of term"
    WORDS = 5, 23, "Too many words in term"
    OPERATORS = 6, 38, "Too many Boolean operators"
    PROXIMITY = 110, 39, "Proximity not supported"
    BOOLEAN_MODIFIER = 110, 46, "Unsupported Boolean modifier"
    EFFORT = 31, 47, "The query takes too long"

    NO_SET = 30, 51, "Result set does not exist"
    SET_EXISTS = 21, 51, "Result set exists, and may not be replaced"
    SET_NAME = 128, 51, "Illegal result set name"
    RESTRICTED_SET = 245, 48, "A result set with attributes is not supported"
    RANGE = 13, 61, "First record position out of range"
    RANGES = 243, 6, "Additional ranges are not supported"
    DELETED = 1028, 65, "Record does not exist"
    SCHEMA = 239, 66, "Unsupported record syntax or schema"
    RECORD_SCHEMA = 238, 67, "Record not available in this syntax"
    ELEMENTS = 25, 66, "Unsupported element set"
    RECORD_SIZE = 17, 70, "Record too large to send"
    PACKING = 100, 71, "Unsupported record packing"
    XPATH = 100, 72, "XPath retrieval unsupported"
    STYLESHEET = 100, 111, "Unsupported stylesheet"

    SORT = 207, 80, "Sort not supported"
    SORT_KEY = 207, 88, "Unsupported sort key"
    SORT_KEYS = 211, 84, "Too many sort keys"
    SORT_SETS = 230, 80, "Only one result set can be sorted"
    SCAN_STEP = 205, 6, "Only a step size of zero is supported"
    SCAN_POSITION = 233, 120, "Response position out of range"
    SCAN_TERMS = 1029, 121, "Too many terms requested"

    def __init__(self, bib1: int, sru: int, text: str) -> None:
        self.bib1, self.sru, self.text = bib1, sru, text


class Diagnostic(Exception):
    """A request is refused. The detail names what was wrong in it."""

    def __init__(self, fault: Fault, detail: object = "") -> None:
        super().__init__(fault.text)
        self.fault, self.detail = fault, str(detail)[:_LONGEST_DETAIL]
