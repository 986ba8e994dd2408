"""A source's terms reach every row, file and page that derives from it."""

import pytest

from tests.support.sites import Html, read_csv, read_json

TERMS = {"ecdc": "EUPL-1.2", "flunet": "CC BY-NC-SA 4.0"}


@pytest.mark.parametrize("name", ["signals", "forecasts"])
def test_each_row_has_the_terms_of_its_source(example_site, name):
    rows = read_csv(example_site / f"data/{name}.csv")
    found = set(zip(rows.source, rows.licence.fillna(""), strict=True))
    assert found == {(key, TERMS.get(key, "")) for key in {*rows.source, *TERMS}}


def test_a_joint_answer_keeps_to_one_share_alike_licence(example_site):
    rows = read_csv(example_site / "data/headlines.csv").set_index(["disease", "region"])
    assert rows.licence["influenza", "FR"] == TERMS["ecdc"]
    page = Html(example_site / "en/place/fr/index.html").text
    assert TERMS["ecdc"] in page and "is left out" in page
    assert "No R draws on two such licences" in Html(example_site / "en/data/index.html").text


def test_the_data_package_does_not_offer_their_files_as_cc_by(example_site):
    package = read_json(example_site / "datapackage.json")
    licences = {
        each["path"]: [one["title"] for one in each.get("licenses", [])]
        for each in package["resources"]
    }
    assert licences["data/headlines.csv"] == sorted(TERMS.values())
    assert (licences["data/rsv/it.csv"], licences["data/rsv/de.csv"]) == (["EUPL-1.2"], [])
    assert "no choice" in package["description"]
