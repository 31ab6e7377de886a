"""SFTP and scp. An account's files appear as one folder, and there is nothing else.

session     a transfer session, from its login to its end
folder      paths, and the files that are open; both protocols work through it
sftp, scp   the protocols
"""
