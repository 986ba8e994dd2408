import pytest

from site_builder.config.owner import built_in_config
from site_builder.model.source import terms_of


@pytest.mark.parametrize(
    ("keys", "text", "non_commercial", "conflict"),
    [
        (["rki", "cdc-rsv"], "", False, False),
        (["rki", "ecdc", "ecdc"], "EUPL-1.2", False, False),
        (["flunet"], "CC BY-NC-SA 3.0 IGO", True, False),
        (["ecdc", "who", "flunet"], "CC BY-NC-SA 3.0 IGO and EUPL-1.2", True, True),
    ],
)
def test_a_figure_has_the_terms_of_all_its_sources(keys, text, non_commercial, conflict):
    terms = terms_of(built_in_config().sources[key].as_source(key) for key in keys)
    assert (terms.text, terms.non_commercial, terms.conflict) == (text, non_commercial, conflict)
