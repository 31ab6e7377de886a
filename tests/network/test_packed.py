"""The quick ways from a stored record to a reply give what the general ones do."""

from xml.etree.ElementTree import canonicalize

import pymarc
from hypothesis import example, given, settings, strategies as st

from store.describing.privacy import is_surely_public, public_record
from store.formats import iso2709, marcxml
from store.network import apdu
from store.record import Field, Record

LEADER = "00000nam a2200000 a 4500"
TAGS = st.sampled_from(["001", "008", "100", "200", "245", "318", "541", "583", "667", "830", "852", "856", "876", "880", "9A<"])  # fmt: skip
SUBFIELDS = st.sampled_from(["aé", "a<&>", 'b"', "xnote", "Xnote", "c12", "p", "99", "6245-01", "6541-01", "6856", "a\r", "a\uffff", "&x", ""])  # fmt: skip
VALUES = st.builds(
    lambda start, subfields: "\x1f".join([start, *subfields]),
    st.sampled_from(["  ", "0 ", "10", "", "a&b"]),
    st.lists(SUBFIELDS, max_size=3),
)
RECORDS = st.builds(Record, st.just(LEADER), st.lists(st.builds(Field, TAGS, VALUES), max_size=3))


@settings(max_examples=600)
@given(RECORDS)
@example(Record(LEADER, [Field("880", "0 \x1f6541-01\x1faA gift")]))
@example(Record(LEADER, [Field("200", "  \x1faTitre"), Field("830", "  \x1faNote")]))
@example(Record(LEADER, [Field("852", "  \x1faMain\x1fXLost")]))
@example(Record(LEADER, [Field("001", "a&b"), Field("245", "10\x1faé\x1fb<&>")]))
def test_privacy_and_marcxml(record):
    if is_surely_public(record.pack()):
        assert public_record(record) == record
    general = marcxml.OPENING.decode() + marcxml.encode(record).decode() + "</collection>"
    quick = marcxml.OPENING.decode() + marcxml.encode_packed(record.pack()) + "</collection>"
    assert canonicalize(quick, strip_text=True) == canonicalize(general, strip_text=True)


def test_a_place_is_what_the_library_decodes():
    record = Record(LEADER, [Field("001", "1"), Field("245", "10\x1fa" + "é" * 300)])
    marc = iso2709.encode_packed(record.pack())
    assert pymarc.Record(marc).title == "é" * 300
    place = apdu.decode(apdu.place_encoder("MAIN", apdu.MARC21)(marc), "Place")
    external = {"syntax": apdu.MARC21, "content": ("octets", marc)}
    assert place == {"database": b"MAIN", "record": ("record", external)}
