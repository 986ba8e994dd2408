import pytest

from site_builder.config.owner import built_in_config
from site_builder.model.source import terms_of


@pytest.mark.parametrize(
    ("keys", "text", "conflict"),
    [
        (["rki", "cdc-rsv"], "", False),
        (["rki", "ecdc", "ecdc"], "EUPL-1.2", False),
        (["flunet"], "CC BY-NC-SA 3.0 IGO", False),
        (["ecdc", "who", "flunet"], "CC BY-NC-SA 3.0 IGO and EUPL-1.2", True),
    ],
)
def test_a_figure_has_the_terms_of_all_its_sources(keys, text, conflict):
    terms = terms_of(built_in_config().sources[key].as_source(key) for key in keys)
    assert (terms.text, terms.conflict) == (text, conflict)
