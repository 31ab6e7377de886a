"""The FIX command, for any program that edits a record."""

from store.editing.editor import RecordEditor
from store.record import Field
from tms.interface.session import Session


async def fix_field(
    session: Session, editor: RecordEditor, arguments: str, *, may_change_001: bool = False
) -> tuple[int, list[Field]]:
    """Obey `FIX n [field]`, offering the field for editing if none is typed.

    Returns the place n, and what now stands there. Raises `Refusal`.
    """
    number, _, text = arguments.partition(" ")
    place = int(number)
    text = text or await session.ask("FIELD, OR - TO DELETE IT:", offer=editor.typed(place))
    return place, editor.fix(place, text, may_change_001=may_change_001)
