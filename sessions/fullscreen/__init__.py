"""The whole window: a program hands over frames of styled text, and reads keys.

frames        a frame, and rows fitted to columns; no I/O
cells         a row as a terminal's columns, and the output that changes one; no I/O
painter       the least output that turns one frame into the next; no I/O
lines         a line that is typed into a frame, without any password; no I/O
viewport      the part of a frame that a smaller window shows; no I/O
display       shows frames on a terminal, with notices over them, and reads its keys
"""
