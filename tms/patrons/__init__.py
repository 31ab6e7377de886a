"""What FIND and SCREEN have in common. Import these from `tms`, not from here.

current   the search in hand, which each takes over from the other
kept      the list that a user gathers, in a file that `saved` reads and writes
following the searches of which an account is told at login
taking    a list as citations or as a file
display   a list's heading, a hit and a card as text
"""
