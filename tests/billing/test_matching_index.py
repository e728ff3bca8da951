from hypothesis import given
from hypothesis import strategies as st

from billing.rules.matching.index import Index

KEYS = st.text("AB0", max_size=3)


@given(st.lists(KEYS), st.lists(KEYS))
def test_it_finds_what_reading_every_key_would(added, wanted):
    index = Index()
    for row, key in enumerate(added):
        index.add(key, row)
    assert index.rows(*wanted) == [row for key in wanted for row, other in enumerate(added) if other == key]
