"""SRU 1.1, 1.2 and 2.0: explain, searchRetrieve and scan, by GET, a form or SOAP."""

import re
import time
from functools import partial
from typing import NamedTuple
from urllib.parse import parse_qsl
from xml.etree import ElementTree

from store.catalog import Catalog
from store.network import cql, criteria, presenting
from store.network.apdu import text_of
from store.network.criteria import SortKey
from store.network.diagnostics import Diagnostic, Fault
from store.record import Record
from store.search.query import Leaf
from tms.network.sru_replies import USUAL_RECORDS, Replies
from tms.services.visitor import MOST_RECORDS, Visitor

_VERSIONS = ("1.1", "1.2", "2.0")
_COMMON = "version operation stylesheet recordPacking recordXMLEscaping httpAccept extraRequestData"
_PARAMETERS = {
    "explain": _COMMON.split(),
    "scan": f"{_COMMON} scanClause responsePosition maximumTerms".split(),
    "searchRetrieve": f"""{_COMMON} query queryType startRecord maximumRecords recordSchema
        resultSetTTL sortKeys recordXPath""".split(),
}
_SOAP = "http://schemas.xmlsoap.org/soap/envelope/"
_USUAL_TERMS = 20
_STATUSES = {Fault.ACCESS: 403, Fault.BUSY: 503}

Parameters = dict[str, str]


class Asked(NamedTuple):
    """An HTTP request."""

    code: str
    scheme: str
    host: str
    query_string: str
    content_type: str
    body: bytes


async def answer(visitor: Visitor, asked: Asked) -> tuple[int, str]:
    """Return the HTTP status and the reply."""
    is_soap = asked.content_type.endswith("xml") and bool(asked.body)
    replies, status = Replies("2.0", "explain"), 200
    try:
        given = _from_soap(asked.body) if is_soap else _from_form(asked)
        operation = given.get("operation") or _operation_implied(given)
        version = given.get("version") or ("1.2" if "operation" in given else "2.0")
        replies = Replies(
            version if version in _VERSIONS else "1.2",
            operation if operation in _PARAMETERS else "explain",
        )
        visitor.admit()
        if version not in _VERSIONS:
            raise Diagnostic(Fault.VERSION, _VERSIONS[-1])
        _check_parameters(operation, given)
        replies.is_escaped = _is_escaped(given)
        text = await _operate(visitor, asked, given, replies)
    except Diagnostic as diagnostic:
        status, text = _STATUSES.get(diagnostic.fault, 200), replies.failure(diagnostic)
    if is_soap:
        text = f'<soap:Envelope xmlns:soap="{_SOAP}"><soap:Body>{text}</soap:Body></soap:Envelope>'
    return status, f'<?xml version="1.0" encoding="UTF-8"?>\n{text}\n'


def _from_form(asked: Asked) -> Parameters:
    form = f"{asked.query_string}&{asked.body.decode('latin-1')}"
    pairs = parse_qsl(form, keep_blank_values=True, encoding="latin-1")
    return {name: text_of(value.encode("latin-1", "replace")) for name, value in pairs}


def _from_soap(body: bytes) -> Parameters:
    try:
        text = text_of(body)
        if "<!DOCTYPE" in text or "\0" in text:  # a DTD could declare entities without end
            raise Diagnostic(Fault.VALUE, "a SOAP request may have no DTD")
        request = ElementTree.fromstring(text).find("{*}Body/*")
    except (ElementTree.ParseError, ValueError):
        request = None
    if request is None:
        raise Diagnostic(Fault.VALUE, "the body is no SOAP request")
    given = {child.tag.rpartition("}")[2]: child.text or "" for child in request}
    version = "2.0" if "oasis-open" in request.tag else "1.2"
    return {
        "version": version,
        **given,
        "operation": request.tag.rpartition("}")[2].removesuffix("Request"),
    }


def _operation_implied(given: Parameters) -> str:
    if "scanClause" in given:
        return "scan"
    return "searchRetrieve" if "query" in given else "explain"


def _check_parameters(operation: str, given: Parameters) -> None:
    if operation not in _PARAMETERS:
        raise Diagnostic(Fault.OPERATION, operation)
    for name in given:
        if name not in _PARAMETERS[operation] and not name.startswith("x-"):
            raise Diagnostic(Fault.PARAMETER, name)
    if given.get("stylesheet"):
        raise Diagnostic(Fault.STYLESHEET, given["stylesheet"])
    if given.get("recordXPath"):
        raise Diagnostic(Fault.XPATH, given["recordXPath"])
    if given.get("queryType", "cql") != "cql":
        raise Diagnostic(Fault.QUERY_TYPE, given["queryType"])


def _is_escaped(given: Parameters) -> bool:
    packing = given.get("recordXMLEscaping") or given.get("recordPacking") or "xml"
    if packing not in ("xml", "string", "packed", "unpacked"):
        raise Diagnostic(Fault.PACKING, packing)
    return packing == "string"


def _required(given: Parameters, name: str) -> str:
    if name not in given:
        raise Diagnostic(Fault.MISSING, name)
    return given[name]


def _number(given: Parameters, name: str, usual: int, least: int) -> int:
    text = given.get(name, "").strip() or str(usual)
    if not re.fullmatch("[0-9]{1,12}", text) or int(text) < least:
        raise Diagnostic(Fault.VALUE, name)
    return int(text)


async def _operate(visitor: Visitor, asked: Asked, given: Parameters, replies: Replies) -> str:
    if replies.operation == "explain":
        info = await visitor.read(asked.code, lambda catalog: catalog.info)
        return replies.explanation(info, asked.scheme, asked.host)
    if replies.operation == "scan":
        clause = cql.parse(_required(given, "scanClause")).query
        if not isinstance(clause, Leaf):
            raise Diagnostic(Fault.SYNTAX, "a scan takes one index and one term")
        count = _number(given, "maximumTerms", _USUAL_TERMS, 1)
        position = _number(given, "responsePosition", 1, 0)
        job = partial(criteria.scan, start=clause.criterion, count=count, position=position)
        return replies.terms((await visitor.read(asked.code, job))[0])
    query, began = _required(given, "query"), time.perf_counter()
    try:
        parsed = cql.parse(query, takes_plain_words=True)
        search = partial(_search, parsed, given, replies)
        found, text = await visitor.read(asked.code, search, is_brief=not parsed.has_plain_words)
    except Diagnostic as diagnostic:
        visitor.log(asked.code, query, began, diagnostic)
        raise
    visitor.log(asked.code, query, began, found)
    return text


def _search(
    parsed: cql.CqlQuery, given: Parameters, replies: Replies, catalog: Catalog
) -> tuple[int, str]:
    query, keys = parsed
    start = _number(given, "startRecord", 1, 1)
    count = min(_number(given, "maximumRecords", USUAL_RECORDS, 0), MOST_RECORDS)
    if not (schema := presenting.SCHEMAS.get(given.get("recordSchema", "").lower() or "marcxml")):
        raise Diagnostic(Fault.SCHEMA, given["recordSchema"])
    hits = criteria.hits_for(catalog, query)
    if count and start > max(len(hits), 1):
        return len(hits), replies.failure(Diagnostic(Fault.RANGE, start), len(hits))
    hits = criteria.in_order(catalog, hits, keys or _sort_keys(given.get("sortKeys", "")))
    numbers = list(hits[start - 1 : start - 1 + count])
    packed = catalog.packed(numbers)
    records = [
        presenting.as_xml(Record.unpack(packed[number]), schema, catalog.shelving)
        for number in numbers
        if number in packed
    ]
    return len(hits), replies.records(len(hits), start, schema, records)


def _sort_keys(text: str) -> list[SortKey]:
    """Read the keys of SRU 1.1, each `path,schema,ascending`."""
    keys = []
    for key in text.split():
        path, _, ascending, *_ = [*key.split(","), "", ""]
        try:
            keys.append(SortKey(cql.point_named(path), ascending in ("0", "false")))
        except Diagnostic:
            raise Diagnostic(Fault.SORT_KEY, path) from None
    return keys
