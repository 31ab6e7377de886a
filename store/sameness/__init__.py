"""Whether two records are the same record, the same edition or the same work.

degrees   the three answers, for loading, for duplicates, for ADD and for FIND's lists
rows      which rows of one list are copies of one edition
retitling which row with a new title corrects one that has gone
row_order whether a new barcode stands where an old one stood in its list
copies    which of a record's copies is which, in two versions of it
works     what is compared of a record to tell its work
facts     what is compared of a record
spelling  when two titles or names differ only as two typists' do
"""
