"""Say hello, and count an author's records."""

from tms import Session


async def main(session: Session, arguments: str) -> None:
    await session.say(f"HELLO, {session.user}")
    catalog = await session.open(arguments)
    author = await session.ask("WHICH AUTHOR?", help="Type the start of a surname.")
    found = await catalog.find("AU", author)
    await session.say(f"{len(found)} RECORDS IN {catalog.info.code}")
