"""From typed bytes to a finished line.

keys          decodes bytes into keystrokes; no I/O
keyboard      queues the keystrokes, within a limit
editor        applies them to a line; no I/O
echo          works out how to show that line; no I/O
reader        joins these together, and keeps the idle limit
"""
