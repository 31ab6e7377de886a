"""Terminals: one behaviour over telnet, SSH, the browser and the local console.

transports/   carry bytes to and from clients, each as a `link.Link`
browser/      the terminal that is a web page
input/        turns typed bytes into lines
fullscreen/   paints frames in the whole window
watching/     shows one live terminal on another
replay/       plays a recorded session
terminal      saying and asking, with paging
screen        the bounded queue of output
layout        wraps text and lays out tables; no I/O
styles        the styles of text, and their escapes
attention     ATTN, as cancellation
manager       the table of live terminals, each with the task that owns it
limits        the settings that bound a session
masks         keeps library cards out of recordings, and from watchers
pacing        makes busy sessions rest while others type
"""
