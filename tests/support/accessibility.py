"""What axe-core, which a package carries, finds wrong with a page in a browser."""

from axe_playwright_python.async_playwright import Axe

# Whatever sticks out of the window, or can be pressed and is too small.
MISFITS = """[
  ...[document.documentElement].filter((page) => page.scrollWidth > innerWidth),
  ...[...document.querySelectorAll("a, button:enabled, input, select, summary")].filter((own) =>
    own.checkVisibility() && Math.min(own.offsetWidth, own.offsetHeight) < 44),
].map((own) => own.outerHTML.slice(0, 200))"""


async def findings(page):
    violations = (await Axe().run(page)).response["violations"]
    return [(own["id"], node["html"][:200]) for own in violations for node in own["nodes"]]
