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
SAFE_HEADERS = {"X-Content-Type-Options": "nosniff", "Referrer-Policy": "no-referrer"}


def page(template: str, status: int = 200, **values: object) -> web.Response:
    text = _environment().get_template(template).render(values)
    headers = {**SAFE_HEADERS, "Content-Security-Policy": _policy(), "Cache-Control": "no-cache"}
    return web.Response(status=status, text=text, content_type="text/html", headers=headers)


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
    environment.globals["source"] = _source
    return environment


@cache
def _policy() -> str:
    script, style, terminal_style = (
        b64encode(sha256(_source(name).encode()).digest()).decode()
        for name in ("terminal/*.js", "style.css", "terminal/terminal.css")
    )
    return (
        f"default-src 'none'; script-src 'sha256-{script}';"
        f" style-src 'sha256-{style}' 'sha256-{terminal_style}';"
        " connect-src 'self'; img-src data:; form-action 'self'; base-uri 'none';"
        " frame-ancestors 'none'"
    )
