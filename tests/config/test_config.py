import re
from dataclasses import fields

import pytest
from numpy.testing import assert_allclose

from site_builder.config import PACKAGE
from site_builder.config.diseases import disease_named
from site_builder.config.owner import load_config
from site_builder.config.sections import DiseaseSection, PlaceSection
from site_builder.config.source_section import SourceSection
from site_builder.ingest.tables import TableOptions
from site_builder.model.disease import COVID_GENERATION_INTERVAL, discretise
from site_builder.model.errors import MonitorError


@pytest.fixture
def config(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "c.toml").write_text(text, encoding)
        return load_config(tmp_path / "c.toml")

    return load


def test_the_defaults_are_three_diseases_in_two_languages(config):
    found = config("")
    assert (list(found.diseases), found.languages) == (
        ["covid-19", "influenza", "rsv"],
        ["en", "de"],
    )
    assert_allclose(
        found.diseases["covid-19"].as_disease("").generation_interval, COVID_GENERATION_INTERVAL
    )
    assert found.imprint is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('titel = "x"', "unknown key 'titel'; did you mean 'title'"),
        (
            '[imprint]\nname = "x"\nadress = "y"',
            "imprint: unknown key 'adress'; did you mean 'address'",
        ),
        ("[diseases.rsv]\ndelai = 3", "diseases.rsv: unknown key 'delai'; did you mean 'delay'"),
        ('disease = "influensa"', "did you mean 'influenza'"),
        ('languages = ["xx"]', "unknown language 'xx'"),
        ('[diseases.mumps]\nname = "Mumps"\ndelay = 3', "give either serial_interval"),
        (
            '[diseases.mumps]\nname = "Mumps"\nprofile = [1]',
            "diseases.mumps.delay: this is missing",
        ),
        ('[diseases.data]\nname = "x"\nprofile = [1]\ndelay = 1', "'data' is the name of a page"),
        ("[diseases.rsv]\nserial_interval = [0.5, 1]", "the mean must be above 1"),
        ('[[interventions]]\nlabel = "x"\ndate = "soon"', "interventions.#1.date"),
        ('[[interventions]]\nlabel = "x"\ndate = 2021-02-02\nend = 2021-02-01', "is before"),
        ('base_url = "example.org"', "is no address"),
        ("title = ", "not valid TOML"),
        ("version = 2", "update rt-monitor"),
    ],
)
def test_a_fault_is_named_with_its_place(config, text, message):
    with pytest.raises(MonitorError, match=r"c\.toml") as raised:
        config(text)
    assert message in str(raised.value)


def test_a_new_serial_interval_replaces_the_profile_and_its_reference(config):
    covid = config("[diseases.covid-19]\nserial_interval = [3, 2]").diseases["covid-19"]
    assert_allclose(covid.as_disease("").generation_interval, discretise(3, 2))
    assert (covid.basis, covid.delay, covid.sources[:3]) == (None, 7, ["jhu", "who", "rki"])


def test_a_new_disease_without_sources_is_that_of_the_own_table(config):
    text = '[diseases.mumps]\nname = "Mumps"\nserial_interval = [18, 4]\ndelay = 20'
    assert config(text).lead_disease == "mumps"


@pytest.mark.parametrize("text", ['disease = "measles"', "[diseases.measles]"])
def test_a_site_may_name_any_disease_that_the_commands_know(config, text):
    found, known = config(text), disease_named("measles")
    assert list(found.diseases) == ["covid-19", "influenza", "rsv", "measles"]
    measles = found.diseases[found.lead_disease].as_disease("measles")
    assert_allclose(measles.generation_interval, known.generation_interval)
    assert (measles.names, measles.delay) == (known.names, known.delay)


def test_a_site_follows_a_listed_disease_once_it_has_a_source(config):
    found = config('[sources.x]\nname = "X"\nurl = "https://example.org/x.csv"\ndisease = "mpox"')
    assert (found.diseases["mpox"].sources, found.lead_disease) == (["x"], "covid-19")


def test_a_disease_by_name_takes_the_place_of_the_files_choice(config, tmp_path):
    config('[diseases.mumps]\nname = "Ziegenpeter"\nprofile = [1]\ndelay = 20')
    for name, key in [("Masern", "measles"), ("ziegenpeter", "mumps")]:
        assert load_config(tmp_path / "c.toml", name).lead_disease == key
    with pytest.raises(MonitorError, match=r"there is no disease 'pox'; choose one of .*mumps"):
        load_config(tmp_path / "c.toml", "pox")


def test_the_table_is_found_beside_the_configuration(config, tmp_path):
    assert config('cases = "t.csv"').cases == tmp_path / "t.csv"


def test_a_byte_order_mark_is_no_fault(config):
    assert config('title = "Bär"', "utf-8-sig").title == {"en": "Bär"}


def test_every_key_of_version_1_still_opens(config):
    found = config("""
        version = 1
        title = { en = "Watch", de = "Wache" }
        languages = ["de"]
        base_url = "https://example.org/watch"
        cases = "t.csv"
        disease = "mumps"
        forecast_model = "itww"
        populations = { North = 1000 }
        imprint = { name = "N", address = "A", email = "e@example.org", phone = "1", text = "T" }
        diseases.mumps = { name = "Mumps", profile = [1, 3], delay = 2, sources = [], basis = "B" }
        diseases.rsv = { serial_interval = [7, 2] }
        [[interventions]]
        date = 2021-01-01
        end = 2021-01-05
        label = "L"
        regions = ["North"]
        disease = "mumps"
    """)
    assert found.base_url == "https://example.org/watch/"
    assert_allclose(found.diseases["mumps"].as_disease("").generation_interval, [0.25, 0.75])


DOCS = PACKAGE.parent / "docs"
EXAMPLES = [
    block
    for page in ("configuration.md", "troubleshooting.md")
    for block in re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text("utf-8"), re.S)
]


@pytest.mark.parametrize("text", EXAMPLES, ids=lambda text: text.partition("\n")[0])
def test_each_example_in_the_docs_opens_and_changes_something(config, text):
    assert config(text).model_dump() != config("").model_dump()


def test_the_docs_name_every_key():
    page = (DOCS / "configuration.md").read_text("utf-8")
    flags = {each.name for each in fields(TableOptions)}
    keys = {*SourceSection.model_fields, *PlaceSection.model_fields, *DiseaseSection.model_fields}
    assert [key for key in keys - flags if f"`{key}" not in page] == []
