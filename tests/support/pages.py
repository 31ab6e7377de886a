"""A patron at the web pages with no browser: it keeps cookies, and follows links by their text."""

import asyncio
import socket
from contextlib import asynccontextmanager
from html.parser import HTMLParser

import aiohttp
from yarl import URL

from tests.support.certificates import write_certificate
from tests.support.clients import eventually
from tests.support.manual import blocks


class Page(HTMLParser):
    def __init__(self, reply, body):
        super().__init__()
        self.status, self.headers, self.url, self.body = reply.status, reply.headers, reply.url, body  # fmt: skip
        self.source, self.text, self.elements, self._open = body.decode(errors="replace"), "", [], []  # fmt: skip
        if reply.content_type == "text/html":
            self.feed(self.source)
        self.text = " ".join(self.text.split())

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, "text": "", **dict(attributes)})
        if tag not in ("meta", "link", "input"):
            self._open.append(self.elements[-1])

    def handle_endtag(self, tag):
        assert self._open.pop()["tag"] == tag

    def handle_data(self, text):
        if self._open and self._open[-1]["tag"] not in ("style", "script"):
            self.text += text
            for element in self._open:
                element["text"] += text

    def all(self, tag):
        return [element for element in self.elements if element["tag"] == tag]

    def link(self, start):
        """The address of the first link whose text begins so."""
        return next(own["href"] for own in self.all("a") if own["text"].strip().startswith(start))

    def field(self, name):
        """What stands in the field that has this id or name."""
        return next(own["value"] for own in self.all("input") if name in (own.get("id"), own.get("name")))  # fmt: skip

    @property
    def titles(self):
        return [own["text"] for own in self.all("h2") if own.get("id", "").startswith("t")]


class Patron:
    def __init__(self, site, ssl=True, **headers):
        connector = aiohttp.TCPConnector(limit=0, ssl=ssl)
        self.site, self.jar = site, aiohttp.CookieJar(unsafe=True)
        self.http = aiohttp.ClientSession(connector=connector, cookie_jar=self.jar, headers=headers)

    async def __aenter__(self):
        return self

    async def __aexit__(self, *error):
        await self.http.close()

    async def get(self, address, method="GET", data=None, allow_redirects=True, **headers):
        url = URL(address if "://" in address[:8] else self.site + address, encoded=True)
        options = {"data": data, "headers": headers, "allow_redirects": allow_redirects}
        async with self.http.request(method, url, **options) as reply:
            return Page(reply, await reply.read())

    async def follow(self, page, start):
        return await self.get(page.link(start), Referer=str(page.url))

    async def press(self, page, start, place=0, **headers):
        """Press a button of the kept list's, as a browser does with no script."""
        button = [own for own in page.all("button") if own["text"].startswith(start)][place]
        form = next(own for own in page.all("form") if own.get("id") == "keeping")
        back = next(own["value"] for own in page.all("input") if own.get("name") == "back")
        data = {button["name"]: button["value"], **({"back": back} if "form" in button else {})}
        headers = {"Origin": self.site, "Referer": str(page.url), **headers}
        return await self.get(button.get("formaction", form["action"]), "POST", data, **headers)


@asynccontextmanager
async def behind_nginx(program, folder, server, location="/"):
    """Run nginx as the manual has it, and give its address."""
    write_certificate(folder)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    (site,) = blocks("docs/deployment.md", "nginx")
    site = site.replace("listen 443", f"listen 127.0.0.1:{port}").replace("8023", str(server.web_port))  # fmt: skip
    site = site.replace("/etc/ssl/fullchain.pem", "tls.crt").replace("/etc/ssl/privkey.pem", "tls.key")  # fmt: skip
    site = site.replace("location / ", f"location {location} ")
    folders = "".join(f"{kind}_temp_path t;" for kind in ("client_body", "proxy", "fastcgi", "uwsgi", "scgi"))  # fmt: skip
    head = "daemon off; master_process off; pid pid; events {}"
    (folder / "nginx.conf").write_text(f"{head} http {{ access_log off; {folders} {site} }}")
    nginx = await asyncio.create_subprocess_exec(program, "-p", folder, "-c", "nginx.conf", "-e", "stderr")  # fmt: skip
    try:
        await eventually((folder / "pid").exists)
        yield f"https://127.0.0.1:{port}"
    finally:
        nginx.kill()
        await nginx.wait()
