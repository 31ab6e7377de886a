"""Who may log in, and as what.

users, database     names and roles; the file that keeps accounts and their work
passwords, keys     the two kinds of credential
authentication      checking them for a session
throttle            slowing down those who fail
storage             one user's files
"""
