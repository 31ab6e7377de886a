"""Z39.50 and SRU: what a client and a server share, and the client. The servers are in `tms`.

ber, apdu           Z39.50's messages as bytes, by `z3950.asn`
diagnostics         the standard faults of both protocols
criteria            what a search may ask; `cql` and `rpn` read the two query languages into it
presenting          a record in each syntax and schema
libraries           other libraries, as the settings name them
plain_words         what they can be asked of a patron's line
client              asking one, by way of `sru_client` or `z3950_client`
copying             making another library's record our own
"""

from store.exports import lazy_exports

__getattr__, __dir__, __all__ = lazy_exports(__name__, __file__)
