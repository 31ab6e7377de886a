"""A volunteer with no shell takes stock, and gets the overdue slips."""

from tests.support.clients import Netcat, Telnet, ssh_connection
from tests.support.dialogues import follow


async def test_the_slips_come_by_sftp(lending):
    desk = await lending.enter(Netcat(user="helper"), "DESK", "21001", "3001", "21003", "2", "")
    await follow(desk, [("SLIPS", "Nothing is overdue")])
    lending.go_to_day(20)
    await follow(
        desk,
        [
            ("SLIPS 9C", "Nobody is in the group 9C"),
            ("SLIPS slips.pdf", "names no format"),
            ("slips", "Saved slips.html", "2 loans overdue"),
            ("SLIPS 5a", "earlier slips.html is kept as slips-1.html", "1 loan overdue"),
        ],
    )
    async with (
        ssh_connection(lending.server, "helper") as connection,
        connection.start_sftp_client() as sftp,
        sftp.open("slips.html") as file,
    ):
        page = await file.read()
    assert "Ben Adler" in page and "Lost harbours" in page and "Mia" not in page


async def test_two_volunteers_scan_shelves_and_nothing_is_returned(lending):
    ann = await lending.enter(Telnet(user="helper"), "DESK", "21001", "3001")
    tom = await lending.enter(Netcat(user="operator"), "DESK STOCK")
    await follow(ann, [("STOCK cellar", "No copy with a barcode stands in cellar"), ("STOCK fic",)])
    await follow(ann, [("3002", "has begun", "823 LAR: Harbour lights")])
    await follow(tom, [("3001", "Take to the desk. On loan since 2027-03-01"), ("1", "Tides")])
    ann.type("\x03")
    await ann.expect("scan a shelf:\\s*> ")
    await follow(
        ann,
        [
            ("21002", "borrower's card"),
            ("777", "Unknown: 777"),
            ("halp", "Unknown: halp"),
            ("3004", "Coast atlas"),
            ("FILE none.txt", "none.txt"),
            ("", "The shelf is in order."),
            ("REPORT", "5 barcodes scanned", "Missing: 3.", "lost: 1.", "barcode: 1."),
            ("FINISH", "has ended"),
            ("QUIT", "Return, or scan a card"),
            ("21001", "1 loan"),
        ],
    )
    await follow(tom, [("]C02", "It goes on", "Lost harbours"), ("REPORT", "6 barcodes")])
    await follow(tom, [("UNDO", "Undid the scan: 2"), ("FINISH",), ("2", "has begun")])
    narrow = await lending.enter(Telnet(size=(40, 24), user="helper"), "DESK STOCK")
    await follow(narrow, [("REPORT LAST", "5 barcodes scanned")])
    assert b"Barcode      3006\r\nLocation     MAIN, FIC\r\n" in narrow.raw
