import pytest

from tests.support.pages import Patron


@pytest.fixture
def patron_of(cleanup):
    async def patron_of(server, **options):
        site = server if isinstance(server, str) else f"http://127.0.0.1:{server.web_port}"
        return await cleanup.enter_async_context(Patron(site, **options))

    return patron_of


@pytest.fixture
async def patron(served, patron_of):
    return await patron_of(served)
