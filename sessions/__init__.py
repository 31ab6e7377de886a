"""Terminals: one behaviour over telnet, SSH and the local console.

porch, proxies, tls         a listening port, and what comes before a session
telnet, ssh, console        carry bytes, each as a `link.Link`
telnet_options              who echoes, as the client and we have agreed; no I/O
half_close                  whether a client that sends no more is still there
ssh_protocol, host_keys     bounds on asyncssh, and the server's keys
keys, editor, echo          bytes to keys, keys to a line, a line to the screen; no I/O
layout                      text wrapped and tabulated; no I/O
keyboard, screen            the bounded queues in and out
reader, terminal            saying and asking, with paging and the idle limit
pacing                      making busy sessions rest while others type
attention                   ATTN, as cancellation
switchboard                 the table of live terminals, each with the task that owns it
feed, mirror                watching: a terminal's latest lines, and showing them on another
player, painter             replay: the place in a recording, and showing it
understudy                  a terminal that types a recording's lines again
"""
