"""Z39.50 requests made by hand, for what YAZ's clients will not do."""

import asyncio

from store.network import apdu
from store.network.ber import Framer

INIT = apdu.encode(
    ("init", {"versions": apdu.bits(0, 1, 2), "options": apdu.bits(0, 1), "messageSize": 1 << 22, "recordSize": 1 << 22})
)  # fmt: skip


def term(text, use=4):
    attributes = [{"type": 1, "value": ("number", use)}]
    return "operand", ("term", {"attributes": attributes, "term": ("general", text.encode())})


def joined(left, operator, right):
    return "operation", {"left": left, "right": right, "operator": (operator, None)}


def search(tree, records=0, **further):
    """An encoded search that asks for so many records in its reply."""
    parts = {"smallSetBound": 0, "largeSetBound": 1 << 30, "mediumSetCount": records}
    parts |= {"mayReplace": True, "set": b"1", "databases": [b"DEMO"]}
    query = ("rpn", {"attributeSet": apdu.BIB1_ATTRIBUTES, "tree": tree})
    return apdu.encode(("search", {**parts, "query": query, **further}))


async def replies_to(port, *requests):
    """Send an init and all the requests at once, say that no more will come, and read to the end."""
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    writer.write(b"".join([INIT, *requests]))
    writer.write_eof()
    framer = Framer(1 << 24)
    framer.feed(await reader.read())
    writer.close()
    return [apdu.decode(message)[1] for message in iter(framer.take, None)][1:]
