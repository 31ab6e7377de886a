"""DESK, LOANS, RENEW and HOLD, for those who can use them. For all others they are words."""

from commands.find.steps import Steps
from tms import Session


async def obey(session: Session, steps: Steps, line: str) -> bool:
    """Hand a line to one of the desk's programs, and return whether it was for one."""
    if not (command := session.desk_command(line)):
        return False
    program, arguments = command
    if program == "LOANS" and line.upper().startswith("HOLD"):
        number = arguments[len("HOLD") :].strip()
        if hit := await steps.chosen_one(number if number.isdecimal() else "", "HOLD"):
            await session.call(program, f"HOLD {hit.source.info.code} {hit.number}")
    else:
        await session.call(program, arguments)
        await session.say("You are back in FIND.")
    return True
