import pytest

OPEN = "[server]\nweb_port = 0\nz3950_port = 0\n"


@pytest.fixture
def start_open(start_server):
    """Start a server that has both network ports, with further settings."""
    return lambda settings="": start_server(OPEN + settings)


@pytest.fixture
async def served(start_open):
    return await start_open()
