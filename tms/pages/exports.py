"""Records as a file: the kept list's download, and unAPI, by which Zotero fetches one."""

from collections.abc import Sequence
from io import BytesIO

from aiohttp import web

from store.errors import BadRecord
from store.formats.names import ENDINGS
from store.formats.writing import OUTPUT_FORMATS
from store.network.presenting import as_marc21
from tms.pages.records import Named, records_at
from tms.pages.rendering import SAFE_HEADERS
from tms.pages.visit import Refused, Visit

_MEDIA_TYPES = {
    "ris": "application/x-research-info-systems",
    "bibtex": "application/x-bibtex",
    "marcxml": "application/marcxml+xml",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
# Zotero takes MARCXML wherever that is listed, and misreads its roles and kinds of work.
_LISTED = ("ris", "bibtex")
_OF_UNAPI = (*_LISTED, "marcxml")


def unapi(visit: Visit) -> web.Response:
    """List the formats, or give a record in one of them."""
    name, wanted = visit.query.get("id"), visit.query.get("format")
    records = records_at(visit, name)[:1] if name else []
    if records and wanted:
        if wanted not in _OF_UNAPI:
            raise Refused(406, f"The formats are {', '.join(_OF_UNAPI)}")
        return download(records, wanted, str(records[0].number))
    listed = "".join(f'<format name="{form}" type="{_MEDIA_TYPES[form]}"/>' for form in _LISTED)
    text = f"<formats>{listed}</formats>\n"
    return web.Response(status=300 if records else 200, text=text, content_type="application/xml")


def download(records: Sequence[Named], wanted: str, file_name: str) -> web.Response:
    if wanted not in _MEDIA_TYPES:
        raise Refused(406, f"The formats are {', '.join(_MEDIA_TYPES)}")
    output, file = OUTPUT_FORMATS[wanted], BytesIO()
    with output.writing(file) as write:
        for code, number, record in records:
            try:
                write(number, as_marc21(record) if wanted == "marcxml" else record)
            except BadRecord as error:
                text = f"Record {number} of {code} does not fit: {error}."
                raise Refused(422, "That format cannot hold it all", text) from None
    disposition = f'attachment; filename="{file_name}.{ENDINGS[wanted][0]}"'
    return web.Response(
        body=file.getvalue(),
        content_type=_MEDIA_TYPES[wanted],
        charset="utf-8" if output.is_text else None,
        headers={**SAFE_HEADERS, "Content-Disposition": disposition, "Cache-Control": "no-store"},
    )
