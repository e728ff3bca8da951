from hypothesis import given
from hypothesis import strategies as st

from billing.rules.matching.index import Index

KEYS = st.text("AB0", max_size=3)


@given(st.lists(KEYS), st.lists(KEYS))
def test_it_finds_what_reading_every_key_would(added, wanted):
    expected = [place for key in wanted for place, other in enumerate(added) if other == key]
    assert Index(added).places(*wanted) == expected
