"""The forecast models by name. It imports nothing heavy, because `--help` reads it."""

AUTO, LEARNED, MIX, ITWW, BASELINE = "auto", "learned", "mix", "itww", "baseline"
DEFAULT_MODEL = AUTO
# The models are calibrated this far ahead.
MAX_WEEKS = 4
# All that the learned model has seen. Their seasons and their pace say nothing of other diseases.
LEARNED_DISEASES = ("covid-19", "influenza", "rsv")

MODELS = {
    AUTO: "learned for weekly reports of COVID-19, influenza or RSV, and mix for all others",
    LEARNED: "learned from past respiratory waves; reads the season and the other regions",
    MIX: "trend and growth together; deaths also follow the cases",
    "trend": "the trend estimate run forward; growth fades unless it has been steady",
    "growth": "the growth of the last weeks and days; it fades unless it has been steady",
    ITWW: "the renewal equation of each small area, run forward (ITWW)",
    BASELINE: "no change from the last week, with the spread of past changes",
}
