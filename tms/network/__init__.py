"""The servers through which other libraries search ours. `store.network` reads their queries.

visitor     what both share: a connection's limits, its catalogues, and the search log
z3950       Z39.50 version 3
web         the HTTP port; `sru` answers its requests, in the words of `sru_replies`
"""
