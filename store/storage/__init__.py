"""The catalogue's SQLite file.

schema        its tables, versions and migrations
compression   how each record is compressed
history       the table of changes
"""
