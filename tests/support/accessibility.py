"""What axe-core, which a package carries, finds wrong with a page in a browser."""

from axe_playwright_python.async_playwright import Axe


async def findings(page):
    violations = (await Axe().run(page)).response["violations"]
    return [(own["id"], node["html"][:200]) for own in violations for node in own["nodes"]]
