import re

from hypothesis import given
from hypothesis import strategies as st

from site_builder.analysis.summaries import slugs_of


def test_a_plain_name_stays_readable():
    found = slugs_of(["DE-BY", "05754", "Bad Tölz", "NA"])
    assert list(found.values()) == ["de-by", "05754", "bad-tolz", "na"]


@given(
    st.sets(st.text() | st.sampled_from(["../x", "x", "X", "CON", "a" * 500, "a" * 501, "東京"]))
)
def test_any_names_give_distinct_safe_slugs(names):
    slugs = list(slugs_of(names).values())
    assert len(set(slugs)) == len(names)
    assert all(re.fullmatch("[a-z0-9][a-z0-9-]{0,59}", each) and each != "con" for each in slugs)
