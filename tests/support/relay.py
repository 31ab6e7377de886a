"""A relay on loopback that can fall silent, as a phone's network does: it closes nothing."""

import asyncio
from contextlib import suppress


class Relay:
    def __init__(self, target):
        self._target, self._tasks = target, []
        self._silent = set()
        """The directions, "up" and "down", in which what comes is lost."""
        self._era = 0

    async def __aenter__(self):
        self._server = await asyncio.start_server(self._join, "127.0.0.1", 0)
        self.port = self._server.sockets[0].getsockname()[1]
        return self

    async def __aexit__(self, *error):
        self._server.close()
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    def fall_silent(self, *directions):
        self._silent = set(directions)

    def recover(self):
        """Carry new connections again. The old ones stay dead."""
        self._silent, self._era = set(), self._era + 1

    async def _join(self, reader, writer):
        far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target)
        for ends in [("up", reader, far_writer), ("down", far_reader, writer)]:
            self._tasks.append(asyncio.create_task(self._carry(*ends, self._era)))

    async def _carry(self, direction, reader, writer, era):
        try:
            with suppress(ConnectionError):
                while data := await reader.read(65536):
                    if direction not in self._silent and era == self._era:
                        writer.write(data)
            if self._silent or era != self._era:
                await asyncio.Future()
        finally:
            writer.close()
