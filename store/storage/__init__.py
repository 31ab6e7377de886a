"""The catalogue's SQLite file.

folder        where the files are, and the writers' lock
schema        its tables, versions and migrations
compression   how each record is compressed
history       the table of changes
"""
