"""Dialogues as tables: a line to type, then the pieces that its reply must have, in order."""

import re


async def follow(client, steps):
    for line, *pieces in steps:
        reply = await client.enter_line(line)
        pattern = ".*".join(map(re.escape, pieces))
        assert re.search(pattern, reply, re.DOTALL), f"{line!r} gave:\n{reply}"
