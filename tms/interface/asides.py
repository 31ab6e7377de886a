"""What a user may say to other people from any prompt: //TELL, //PRESENT and //CALL."""

from store.errors import counted
from tms import messages
from tms.errors import CommandError
from tms.interface.login_dialogue import LoginDialogue

_LONGEST_CALL = 256


async def obey_aside(session: LoginDialogue, line: str) -> bool:
    """Obey a line if it is one of these commands, and return whether it was."""
    word, _, text = line.partition(" ")
    obey = {"//CALL": call_operators, "//TELL": _tell_watchers, "//PRESENT": _present}.get(
        word.upper()
    )
    if obey:
        with session._login.aside():
            await obey(session, text.strip())
    return bool(obey)


async def _tell_watchers(session: LoginDialogue, text: str) -> None:
    if told := session._login.tell_watchers(text):
        await session.say(messages.TOLD.format(count=counted(told, "SESSION")))
    else:
        await session.say(messages.NOT_WATCHED)


async def _present(session: LoginDialogue, arguments: str) -> None:
    if session.is_rerun:
        return
    try:
        answer = session._services.presentations.obey(session._login, arguments)
    except CommandError as refusal:
        answer = messages.Error(refusal.args[0])
    session._login.notify(answer)


async def call_operators(session: LoginDialogue, text: str) -> None:
    if session._login.is_private:  # a call is logged, and shown on the wall
        text = f"(from {session._program})"
    is_cut, text, login = len(text) > _LONGEST_CALL, text[:_LONGEST_CALL], session._login
    if not session._services.calls.take(login.caller_key):
        most = login.terminal.limits.calls_per_minute
        await session.say(messages.TOO_MANY_CALLS.format(most=most))
        return
    session.comment(f"CALL {text}".rstrip())
    roster = session._services.roster
    has_teacher = any(
        other.teaches & login.attends and other.is_present and other.supervises(login)
        for other in roster
    )
    sent = messages.CALL_SENT_TO_TEACHER if has_teacher else messages.CALL_SENT
    await session.say(
        sent if roster.call_operators(login, text) else messages.CALL_KEPT,
        *[messages.CUT_HINT.format(most=_LONGEST_CALL)] if is_cut else [],
    )
