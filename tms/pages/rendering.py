"""A page from its template, under a policy that lets only our own script and style run."""

from base64 import b64encode
from functools import cache
from hashlib import sha256
from pathlib import Path

from aiohttp import web
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from logs.characters import plain

_FOLDER = Path(__file__).parent
# With no referrer at all, a browser would not say that a form comes from our own page.
SAFE_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "same-origin"}
# A loan or a kept book changes a page, and Back must not show it as it was.
_NOT_CACHED = {"Cache-Control": "private, no-cache", "Vary": "Cookie"}
_EMPTY_FRAME = {
    **dict.fromkeys(("root", "short_name", "words", "choices", "base_query", "kept", "here"), ""),
    "library": "Library catalogue",
}
"""What `site.html` shows around a page that is made without opening a catalogue."""
_NOT_IN_XML = dict.fromkeys([0xFFFE, 0xFFFF])


def page(template: str, status: int = 200, **values: object) -> web.Response:
    text = _environment().get_template(template).render(values)
    headers = {**SAFE_HEADERS, "Content-Security-Policy": _policy(), **_NOT_CACHED}
    return web.Response(status=status, text=text, content_type="text/html", headers=headers)


def document(template: str, media_type: str, **values: object) -> web.Response:
    """Return a reply in XML."""
    text = _environment().get_template(template).render(values).translate(_NOT_IN_XML)
    headers = {**SAFE_HEADERS, "Content-Security-Policy": "sandbox", "Cache-Control": "no-cache"}
    return web.Response(text=text, content_type=media_type, headers=headers)


@cache
def _source(pattern: str) -> Markup:
    """Return a file's text, or that of several in the order of their names."""
    return Markup("\n".join(path.read_text("utf-8") for path in sorted(_FOLDER.glob(pattern))))


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        auto_reload=False,
        finalize=lambda value: plain(value) if type(value) is str else value,
    )
    environment.globals.update(_EMPTY_FRAME, source=_source)
    return environment


@cache
def _policy() -> str:
    return (
        f"default-src 'none'; script-src {_hashes('terminal/*.js', 'scripts/*.js')};"
        f" style-src {_hashes('colours.css', 'style.css', 'terminal/terminal.css')};"
        " connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none';"
        " frame-ancestors 'none'"
    )


def _hashes(*patterns: str) -> str:
    digests = (sha256(_source(pattern).encode()).digest() for pattern in patterns)
    return " ".join(f"'sha256-{b64encode(digest).decode()}'" for digest in digests)
