"""Book lists: a row for each book, and a name for each column.

From a file to rows of text, whatever they are about:

separated   the cells of CSV and its kin
sheets      the cells of an Excel or OpenDocument workbook, unpacked in a process of its own
packed      the rows of a large sheet, in little room
named       a small table of anything else, by the names of its columns
dittos      cells that repeat the one above

From rows to records:

columns     what each column holds, told from `columns.toml` or from the user's mapping
mappings    the file in which the user says that
guessing    the same, told from its values; and which row is the header, if any is
headers     a header of two lines
bookless    totals, and the headings of sections
rows        a row as a reference
copies      the copies that a row stands for
forms       the headings for a format or an audience
values      dates, ISBNs and the like, as spreadsheets mangle them
delimited   a list in CSV
workbook    a list in a workbook
"""
