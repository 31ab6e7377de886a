"""The ways in. Each carries bytes for a terminal, as a `sessions.link.Link`.

listener, proxies, tls                a listening port, and what comes before a session
telnet, telnet_options, half_close    telnet, and plain TCP
ssh, ssh_protocol, host_keys          SSH
ssh_transfer                          an SSH channel that carries files
console                               the local terminal or a pipe
"""
