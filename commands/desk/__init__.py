"""DESK, where the staff lend, and LOANS, where readers see their own.

dialogue     DESK's one prompt
counter      what each line is there
turn         whose turn it is, and so what the next scan will do
scanning     lending or returning a copy or a title
orders       RENEW, RETURN, LOST, HOLD and CANCEL
choices      the list from which #2 picks
actions      what changes the file, and UNDO
borrowers    the line that adds one
seeking      the borrower or the copy that a line names
hold_shelf   the list of holds to fetch, to hand out and to put back
lists        OVERDUE and SLIPS
stock        STOCK, which has a prompt of its own
staff        checking the right to the desk
own          LOANS
wording      each answer as one line
vocabulary   DESK's commands
"""
