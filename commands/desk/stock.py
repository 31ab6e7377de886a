"""STOCK: a prompt at which every scan is a copy on the shelf, and nothing is lent or returned."""

from contextlib import suppress

from commands.desk.lists import put_out, without_file
from commands.desk.seeking import Seeker, is_like_a_scan
from commands.desk.staff import as_staff
from commands.desk.wording import Line, alert, show
from store import Refusal, StoreError, counted, sentence
from store.lending import without_aim_prefixes
from store.paper import Listing, StockTake
from tms import QUIT, Attention, Command, Commands, DeskSession, FileError

HELP = "Scan a shelf from left to right. Enter ends it, and lists what to move."
COMMANDS = Commands(
    Command("FILE name", "add a scanner's file from your files", arguments=".+"),
    Command("UNDO", "take back your last scan"),
    Command("REPORT [WHOLE] [file]", "list the findings; WHOLE if each location is done"),
    Command("REPORT LAST", "list those of the stock-take before"),
    Command("FINISH", "end the stock-take, for everybody", arguments=""),
    Command("HELP", "list these", aliases=("?", "//HELP")),
    QUIT,
)


async def take_stock(desk: DeskSession, location: str) -> None:
    """Only QUIT leaves. After ATTN or a dropped line, a scan must not become a return."""
    shelves = _Shelves(desk, location)
    await desk.work(shelves.join)
    await desk.say(f"{HELP} QUIT goes back to lending.")
    command = ""
    while command != "QUIT":
        with suppress(Attention):
            line = without_aim_prefixes(await desk.scan(["Stock-take, scan a shelf:"]))
            command, text = ("", line) if is_like_a_scan(line) else COMMANDS.match(line)
            try:
                answer = await _obey(desk, shelves, command, text if command else line)
            except (StoreError, FileError) as error:
                answer = [alert(sentence(error))]
            await show(desk, answer)


async def _obey(desk: DeskSession, shelves: "_Shelves", command: str, text: str) -> list[Line]:
    match command:
        case "":
            return await desk.act(as_staff, desk, shelves.scan, text)
        case "FILE":
            return await desk.act(as_staff, desk, shelves.load, text, await desk.files.read(text))
        case "UNDO":
            return await desk.act(as_staff, desk, shelves.undo)
        case "FINISH":
            return await desk.act(as_staff, desk, shelves.finish)
        case "QUIT":
            return await desk.act(as_staff, desk, shelves.end)
        case "REPORT":
            word, file_name = without_file(text)
            await put_out(desk, await desk.work(as_staff, desk, shelves.report, word), file_name)
        case _:
            await desk.say(HELP, COMMANDS.help())
    return []


class _Shelves:
    """One person's part of the stock-take. Its methods wait for the disk."""

    def __init__(self, desk: DeskSession, location: str) -> None:
        self.take = StockTake(desk.library, desk.ledger)
        self._seeker = Seeker(desk.library, desk.ledger, is_public=True)
        self._location = location
        self._shelf = 0
        """The one that is being scanned, if any is."""
        self._latest_shelf = 0
        self._has_joined = False
        """Whether they are at work on a stock-take, which a colleague's FINISH must not cut off."""

    def join(self) -> None:
        self.take.check_location(self._location)
        self._has_joined = bool(self.take.begun())

    def scan(self, text: str) -> list[Line]:
        if not text:
            return self.end()
        if self._seeker.with_card(text):
            return [alert("That is a borrower's card. QUIT goes back to lending.")]
        if not self.take.is_scan(text):
            return [alert("Unknown", text)]
        lines = self._begin()
        if self._shelf and not self.take.has_shelf(self._shelf):
            lines.append(alert("A colleague has begun anew. REPORT LAST has your earlier scans."))
            self._shelf = 0
        self._shelf = self._latest_shelf = self._shelf or self.take.new_shelf(self._location)
        (copies,) = self.take.scan(self._shelf, [text])
        if len(copies) != 1:
            return [*lines, alert(f"{len(copies)} copies have it" if copies else "Unknown", text)]
        (copy,) = copies
        if copy.absence:
            return [*lines, alert(f"Take to the desk. {copy.absence}", copy.title)]
        if self._location and not copy.is_in(self._location):
            return [*lines, alert(f"Belongs in {copy.where or 'no location'}", copy.title)]
        return [*lines, Line(copy.call_number, copy.title)]

    def undo(self) -> list[Line]:
        if barcode := self.take.take_back(self._latest_shelf):
            return [Line("Undid the scan", barcode)]
        return [alert("There is no scan to undo.")]

    def end(self) -> list[Line]:
        shelf, self._shelf = self._shelf, 0
        if not shelf:
            return []
        strays = [
            alert(f"{kind}, {copy.where} {copy.call_number}".strip(", "), copy.title)
            for kind, copy, _ in self.take.strays_on(shelf)
        ]
        return strays or [Line("The shelf is in order.")]

    def load(self, name: str, data: bytes) -> list[Line]:
        lines = self.end()
        barcodes = self.take.barcodes_in(name, data, lambda notice: lines.append(Line(notice)))
        lines += self._begin()
        self._latest_shelf = 0
        unknown = self.take.scan(self.take.new_shelf(self._location), barcodes).count([])
        told = f"{name}: {counted(len(barcodes), 'barcode')}"
        return [*lines, alert(f"{told}, {unknown} unknown.") if unknown else Line(f"{told}.")]

    def report(self, text: str) -> Listing:
        words = set(text.upper().split())
        if not words <= {"WHOLE", "LAST"}:
            raise Refusal("type REPORT, and perhaps WHOLE, LAST or a file such as stock.html")
        result = self.take.last_result if "LAST" in words else self.take.result
        return result(is_whole="WHOLE" in words).listing()

    def finish(self) -> list[Line]:
        lines = self.end()
        self.take.end()
        self._has_joined, self._latest_shelf = False, 0
        return [*lines, Line("The stock-take has ended. The next scan begins another.")]

    def _begin(self) -> list[Line]:
        had_joined, self._has_joined = self._has_joined, True
        if had_joined and self.take.resume():
            return [alert("A colleague had ended the stock-take. It goes on, until FINISH.")]
        return [Line("The stock-take has begun.")] if self.take.start() else []
