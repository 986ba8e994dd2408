"""What a column's name means."""

import re
import unicodedata
from functools import lru_cache
from itertools import pairwise

from site_builder.ingest.tables.cells import tidy
from site_builder.model.table_choices import SignalKind

# These patterns match a whole `key`.
DATE = r"""(?x)
    dates? | day | tag | time(stamp|value)? | zeit(punkt|stempel)? | stichtag | meldetag
    | \w*datum | datum(der|des)\w+ | date(of\w+|rep(orted)?|time|onset|confirmed|index)
    | (report(ing|ed)?|onset|notification|specimen|test|event|reference|end|week(end(ing)?)?)date
    | targetenddate | week(end(ing|ed)?) | wochenende | erkrankungsbeginn | symptombeginn
    | fecha | jour | 日付 | 日期 | \w*年月日 | (公表|発症|診断|報告)日
"""
WEEK = r"""(?x)
    (iso|epi(demiologic(al)?)?|mmwr|cdc|calendar|report(ing)?|notification|onset)? (year(and)?)?
    (week|wk|yw) (n[or]|num(ber)?|id|index|(of)?(year|report(ing)?|notification|onset))?
    | (melde|kalender|erkrankungs|iso)? (jahr(und)?)? (melde|kalender)? woche | (jahr)?[km]w
    | semana(epi\w*)? | semaine | settimana | [週周]
"""
WEEK_START = r"""(?x)
    (iso|epi|mmwr)? week(start(ing)?|begin(ning)?|commencing|of)(date)? | (date)?startofweek
    | woche(ab|vom) | wochen(beginn|anfang|start)
"""
YEAR = r"""(?x)
    (iso|epi|(current)?mmwr|calendar|report(ing)?|notification|onset)? (year|yr)
    (of(report(ing)?|notification|onset))? | (melde|kalender|iso)?jahr | an(n?o|io|nee) | 年
"""
MONTH = r"(?x)month | monat | mes | mois | 月"
DAY = r"(?x)day | tag | dia | jour | 日"
REGION = r"""(?x)
    (id|name)?
    ( regions? | regionen | location | place | area | country(region)? | (province)?state | province
    | county | district | city | municipality | territory | jurisdiction | entity | geo | canton
    | (bundes)?land | staat | (land|stadt)?kreis | bezirk | gebiet | ort | stadt | gemeinde | kanton
    | countriesandterritories | ags | fips )
    (name|code|id)?
    | geovalue | geography | 都道府県名?
"""
_CASES = r"""
    ( (covid|covid19)?cases? | case(counts?|numbers?) | infections | infected | positives?
    | confirmed | (covid|covid19)?(fall|falle|fallzahl(en)?) | infektionen | infizierte
    | erkrankungen | erkrankte | erkrankungsfalle | meldungen | casos | (感染|陽性|患)者数 )
"""
COUNT = rf"""(?x)
    (n|no|num|number|anzahl|zahl)? (of|der)? (daily|weekly|taglich(e|er)?|wochentliche)?
    (new|neue?r?|新規)? (confirmed|reported|bestatigte|gemeldete)? {_CASES}
    (new|neu|daily|weekly|perday|protag|perweek|prowoche|reported|by\w+date)?
    | counts? | anzahl
"""
_TOTAL = (
    r"(cum|cumulative|cumulated|total|kum|kumulativ|kumuliert|gesamt|insgesamt|summe|累[計積])e?"
)
CUMULATIVE = rf"""(?x)
    {_TOTAL} (confirmed)? {_CASES} (by\w+date)? | {_CASES} {_TOTAL} | cumulative | kumuliert
    | cum(pos|conf)
"""
# The one column of numbers in a table whose other columns say what is measured.
VALUE = r"(?x)(metric|obs|num|count)?values? | wert | observation | (daily|weekly)count"
DESCRIPTION = r"""(?x)
    metric(name)? | indi[ck]ator | signal | unit | einheit | measure | variable | target | kennzahl
"""
# A count if the table has no better one. "Incidence" may as well be something else.
VAGUE_COUNT = r"(?x)n | i | incidence | inc | number | zahl | confirm | new | freq(uency)?"
_FILLER = rf"(daily|weekly|new|neue?|n|number|of|anzahl|count|transmission|{_CASES})" + "{0,4}"
LOCAL = rf"""(?x)
    {_FILLER} ( local(ly(acquired|transmitted))? | domestic | autochthon(ous|e)? | einheimische?
    | lokal(e|erworbene?|ubertragene?)? | inlandische? | iminlanderworbene? ) {_FILLER}
"""
IMPORTED = rf"""(?x)
    {_FILLER} (is)? ( import(ed|s|e|ations?|ierte?)? | eingeschleppte?
    | travel(associated|related) | reiseassoziierte? | imauslanderworbene? ) {_FILLER}
"""
# A column whose values may be "local" and "imported", or say that a row is no case.
STATUS = r"""(?x)
    \w*(type?|status|class(ification)?|category|kategorie|origin|source|definition|def|result)
    | \w*(transmission|acquired|acquisition|herkunft|ergebnis) | group | gruppe | art | location
"""
# A name that may as well stand above the numbers of single cases.
CASE_NUMBER = r"(?x)(case|fall)(n[or]|number)? | n | number"
# Columns that are neither a region nor its cases.
OTHER = r"""(?x)
    \w*(deaths?|todesfalle|verstorbene|recovered|genesene|inzidenz|population|bevolkerung)\w*
    | \w*(hospitali[sz]|einwohner|per100)\w* | (new)?tests | tote | notes? | comments? | remarks?
    | (be|an)merkung(en)? | kommentare? | hinweise? | notiz(en)? | source | quelle | weekday
    | wochentag | dayofweek | index | nr | lfdnr | row | unnamed\d+ | lat(itude)? | long(itude)?
    | age(group)? | alter(sgruppe)? | sex | geschlecht | incidence(rate|7)\w*
    | \w*7d(ays?)?incidence | (case|fall|patient)?id | \w*(kennziffer|schlussel)
    | lag | stderr | samplesize | active(cases)? | weight | height | bmi | lon
"""
PUBLISHED = r"""(?x)
    published(on|at|date)? | asof(date)? | issued?(date)? | version(date)? | datenstand | vintage
    | (release|publication)(date)? | veroffentlicht(am)? | veroffentlichungsdatum
"""
DISEASE = r"(disease|pathogen|virus|krankheit|erkrankung|erreger|maladie)(name)?"
SEASON = r"(?x)\w*(season|saison)(year|jahr)?"
SEASON_WEEK = r"(?x)(season|saison)(week|woche)\d* | weekofseason"
WEEKDAY = r"(?x)weekday | wochentag | day(ofweek|name) | dow"
REMARK = r"""(?x)
    notes? | \w*(comments?|remarks?|details) | (be|an)merkung(en)? | kommentare? | hinweise?
    | notiz(en)?
"""
# Columns that split the rows, even where they hold numbers.
GROUP = r"""(?x)
    age(group|grp|class|band|cat|category|range|years)?(id|code)? | alter(sgruppe|sklasse)? | sexe?
    | gender | geschlecht | site(id|code)? | standort | (sub)?group | gruppe | strat(um|a)
    | category | kategorie | type? | ward | station | variante? | (hospital|facility|lab)(id|code)
"""
TESTS = r"""(?x)
    (n|no|num|number|anzahl)? (of|der)? (daily|weekly|new|neue|total)? (pcr|people|persons)?
    (tests|tested|testungen|getestete?|specimens|tamponi|pruebas) (performed|done|tested|total|new)?
"""

# These patterns apply to a name or a value as it is written.
TOTAL_WORDS = (
    r"(grand )?tota+l(s|e|es|i|t)?|sum(me|ma|a)?|(ins)?gesamt|zusammen|ensemble|i ?alt|yhteensä|"
    r"razem|ogółem|celkem|spolu|összesen|ukupno|skupaj|toplam|jumlah|итого|всего|усього|σύνολο|"
    r"合計|総数|総計|合计|总计|합계|총계|المجموع"
)
EVERYONE = re.compile(
    rf"{TOTAL_WORDS}|total\w*|(all|alle|both|tous|tout|tutt[ei]|tod[ao]s)([ _-]\w+){{0,2}}|"
    r"overall|00?\+",
    re.IGNORECASE,
)
SMOOTHED = re.compile(
    r"(?<!\d)(7|14|seven|sieben)[-_ ]?(d|t)|smooth|moving|rolling|gleitend|geglättet", re.IGNORECASE
)
RATE = re.compile(
    r"%|100\W?000|100k|(?<![a-z])(per|pro|je)[ _.]?(mill|capita|kopf|sentinel|1[0 .,]{3})|定点当",
    re.IGNORECASE,
)
CASES = r"cases?|cas(os|i)?|falle?|fallzahl(en)?|confirm(ed|ad[oa]s)?|infect\w+"
TOTALS = r"a?cc?um(ul\w*)?|kum(ul\w*)?|ytd|累[計積]\w*"
RATES = (
    r"rates?|\w*inzidenz|percent(age)?|pct|prozent|prop(ortion)?|share|anteil|positivity|"
    r"positiven(rate|anteil|quote)|viruslast|concentration|konzentration|ta[sx]a|taux"
)
OTHERS = r"""(?x)
    posi?tiv\w* | negativ\w* | suspect\w* | probable | active | aktive? | onset | ili | sari | ari
    | test(s|ed|ing|ungen)? | tamponi | pruebas | samples? | specimens? | proben | pcr
    | hosp(itali[sz]\w+)? | ospedal\w+ | ricover\w+ | admi(ssions?|tted) | icu | intensiv\w*
    | beds? | patient(s|en)? | visits | consultations | discharg\w+ | convalescent | isola\w+
    | quarant\w+ | recover\w+ | recuperad\w+ | guariti | dead | died | deces\w* | decedut\w
    | obitos | muertes | fallecid\w+ | fatal\w* | vaccin\w+ | \w*impf\w+ | doses | incidenc\w+
    | mean | avg | average | median | min | max | estimated? | rt | temp(erature?)?
    | humidity | rain(fall)? | precip\w* | pop | age | local | lokal\w* | import\w*
    """
# Alone, these may be places, such as Est.
QUALIFIERS = frozenset({"est", "ci", "lower", "upper"})
# By signal, the words of a name that say so. The first that has one counts.
SIGNAL_WORDS: dict[SignalKind, str] = {
    "deaths": r"\w*deaths?|dead|died|\w*todesfalle|tote|\w*verstorben\w*|deces\w*|decedut\w|"
    r"obitos|muertes|fallecid\w+",
    "admissions": r"\w*admissions?|admitted|hosp|\w*hospitali[sz]\w+|\w*einweisungen|"
    r"(neu|krankenhaus)?aufnahmen|ricover\w+",
    "emergency-visits": r"emergency|e[dr]visits?|notaufnahme\w*|urgences",
    "consultations": r"[ck]onsultation\w*|arztbesuche",
    "wastewater": r"wastewater|sewage|abwasser\w*|viruslast\w*|viralload|rna|"
    r"(gene?)?(copies|kopien)",
    "detections": r"detections?|\w*nachweise",
}
ENGLISH = r"date|day|week|year|cases|counts?|confirmed|deaths|admissions|country|county|state"
FOREIGN = r"\w*datum|\w*falle|\w*woche|jahr|anzahl|cas|casos|fecha|semaine|jour|nombre|nb|antal"
AGE = r"ages?|age(band|group|class)s?|alter\w*|edad|idade|leeftijd\w*"
AGE_BAND = re.compile(
    r"(?i)(aged?|alter|a|y)?[ _]?(\d\d? ?(-|–|_|to|bis|\.\.) ?[ay]?\d{1,3}|\d{1,3} ?(\+|plus)|"
    r"([<>≤≥]=?|under|over|unter|über|ab) ?\d\d?)[ _]?(y|yrs?|years?( old)?|j|jahren?|ans|años)?"
)


@lru_cache(maxsize=4096)
def key(name: str) -> str:
    """`Fälle`, `FAELLE` and ` fälle (n)` have the same key."""
    if not RATE.search(name):
        name = re.sub(r"(?<=\w)\s*[(\[]([^()\[\]]*)[)\]]\W*$", _kept_remark, name)
    plain = unicodedata.normalize("NFKD", name.casefold().replace("%", "per100"))
    return re.sub(r"[\W_]", "", plain.replace("ae", "a").replace("oelk", "olk"))


def _kept_remark(remark: re.Match[str]) -> str:
    """Brackets hold a unit or a format, unless they say that the cases are not the new ones."""
    return remark[1] if re.search(r"[ck]um|total|gesamt|7", remark[1], re.IGNORECASE) else ""


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """`newCases_7d` has the words new, cases, 7 and d, each written as a key."""
    parted = re.sub(r"(?<=[a-zß-ÿ])(?=[A-Z])|(?<=\d)(?=\D)|(?<=\D)(?=\d)", " ", name[:200])
    return tuple(key(word) for word in re.findall(r"[^\W_]+", parted))


def has_word(pattern: str, name: str) -> bool:
    return any(re.fullmatch(pattern, word) for word in words(name))


def means(pattern: str, name: str) -> bool:
    return len(name) < 100 and re.fullmatch(pattern, key(name)) is not None


def folded(name: str) -> str:
    return tidy(name).casefold()


def names_a_group(name: str) -> bool:
    return means(GROUP, name) or means(REGION, name)


def is_calendar(name: str) -> bool:
    return any(
        means(kind, name)
        for kind in (DATE, WEEK, WEEK_START, SEASON_WEEK, YEAR, MONTH, SEASON, WEEKDAY)
    )


def means_everyone(value: str) -> bool:
    return EVERYONE.fullmatch(value) is not None


def measure_words(name: str) -> frozenset[str]:
    """`Cases_Guinea` and `Cases_Mali` have the same."""
    kinds = (CASES, TOTALS, RATES, OTHERS)
    found = frozenset(
        word for word in words(name) if any(re.fullmatch(kind, word) for kind in kinds)
    )
    return found and found | QUALIFIERS.intersection(words(name))


def says_cases(name: str) -> bool:
    return has_word(CASES, name)


def says_rate(name: str) -> bool:
    return bool(RATE.search(name)) or has_word(RATES, name)


def says_running_total(name: str) -> bool:
    return has_word(TOTALS, name)


def signal_in(name: str) -> SignalKind | None:
    """What a column or a label measures, if its name says something else than cases."""
    own = words(name)
    own += tuple(map("".join, pairwise(own)))
    kinds = SIGNAL_WORDS.items()
    return next((kind for kind, said in kinds if any(re.fullmatch(said, w) for w in own)), None)


def are_english(names: list[str]) -> bool:
    own = [word for name in names[:50] for word in words(name)]
    found = [any(re.fullmatch(language, word) for word in own) for language in (ENGLISH, FOREIGN)]
    return found == [True, False]


def is_age_band(value: str) -> bool:
    return AGE_BAND.fullmatch(value) is not None


def ages_in(value: str) -> tuple[float, float] | None:
    """The first and the last year of an age band."""
    if not is_age_band(value):
        return None
    first, *last = map(float, re.findall(r"\d+", value))
    if re.search("[<≤]|under|unter", value, re.IGNORECASE):
        return 0, first
    return first, last[0] if last else float("inf")
