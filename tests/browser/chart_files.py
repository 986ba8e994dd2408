"""Made-up data files for the charts. They begin on Monday 1 January 2024."""

DAYS = 200
# Every chart and map of the page has started.
SETTLED = "!document.querySelector('[data-chart]:not([data-state]), .board:not(.ready)')"


def region(**changes):
    return {
        "population": 1_000_000,
        "simulated": False,
        "start": "2024-01-01",
        "series_start": "2024-01-01",
        "sources": ["First"],
        "second_source": None,
        "incomplete_from": None,
        "weekly_from": None,
        **labels("cases", "Reported cases", "Cases per week"),
        "cases": [1000 + day for day in range(DAYS)],
        "r": [1.25] * (DAYS - 7),
        "lower": [1.1] * (DAYS - 7),
        "upper": [1.4] * (DAYS - 7),
        "p_growing": [1] * (DAYS - 7),
        "daily_r": [0.9] * (DAYS - 7),
        "daily_lower": [-0.1] * (DAYS - 7),
        "daily_upper": [1.9] * (DAYS - 7),
        "nowcast": [],
        "borrowed": [],
        "adjustments": [],
        "held_back": [],
        "interventions": [],
    } | changes


def labels(signal, name, per_week, is_rate=False, credit="Office"):
    words = {"signal": name, "per_day": per_week.replace("week", "day"), "per_week": per_week}
    return {
        "signal": signal,
        "is_rate": is_rate,
        "per_head": not is_rate and signal != "detections",
        "labels": {key: {"en": text} for key, text in (words | {"credit": credit}).items()},
    }


def weekly(values):
    cases = [day for value in values for day in [*[None] * 6, value]]
    return {"cases": cases, "weekly_from": "2024-01-07"}


def serve(page, path, file):
    """In place of the last year's file of whichever signal leads. Here it holds everything."""
    pattern = f"**/{path.removesuffix('.json')}*.recent.json"
    page.route(pattern, lambda route: route.fulfill(json=file))


def serve_joint(page, r):
    file = {"start": "2024-01-01", "r": r, "lower": r, "upper": r, "credit": {"en": "Both"}}
    page.route("**/*.joint.json", lambda route: route.fulfill(json=file))
