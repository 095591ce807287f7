"""What each of the report's sentences must say, worked out from the printed tables alone.

A claim is a pattern with # for each number, and the numbers of each sentence that must match it.
With ... for those, it marks words that may stand there, such as a definition or a quoted row.
"""

import re

import pytest

from tests.dashboards.reports import number

# Not the digits of a date, a time or a name.
NUMBER = r"(?<![\w:.-])(\d+(?:,\d{3})*(?:\.\d+)?)(?!\w|[:.,-]\d)"


def said_if(condition, *numbers):
    return [list(numbers)] if condition else []


def total(report, table, heading):
    return sum(report.numbers(table, heading))


def top(report, table, heading):
    return max(report.numbers(table, heading), default=0)


def cells(row, *headings):
    return [number(row[heading]) for heading in headings]


def setting(report, name):
    return report.said("method", f"{name} #")


def _unless_all(count, of):
    return said_if(count and not count == of > 1, count)


def _bound_name(report):
    typed = re.search(rf"bound \({NUMBER} mm/km\)", report.section("threat"))
    return r"bound \(# mm/km\)", [[number(typed[1])]] if typed else []


def _wall(report):
    walls = report.rows("steepest-walls")
    steepest = [cells(w, "At least (mm/km)", "Slant gradient (mm/km)") for w in walls[:1]]
    assert not walls or steepest[0][0] == top(report, "steepest-walls", "At least (mm/km)")
    return "had at least # mm/km, and probably about #", steepest


def _worst_band(report):
    bands = [row for row in report.rows("threat-by-elevation") if row["Largest (mm/km)"] != "–"]
    return max(bands, key=lambda row: number(row["Largest (mm/km)"]), default=None)


def _between_stations(report):
    band = _worst_band(report)
    if band is None:
        return
    largest, foot = cells(band, "Largest (mm/km)", "Bound (mm/km)")
    own = [
        cells(row, "Bound (mm/km)")
        for row in report.rows("worst")
        if not row["Event"].endswith("W") and row["At least (mm/km)"] == band["Largest (mm/km)"]
    ]
    yield "between two stations is #", [[largest]]
    yield "bound at its elevation is #", own[:1]
    yield "foot of its band is #", said_if(not own, foot)
    days = [each for each in report.numbers("pairs", "Days") if each]
    yield "that of # pair", [[len(days)]]
    yield "on # to # days", said_if(min(days) < max(days), min(days), max(days))
    yield "stations, on # day", said_if(min(days) == max(days), max(days))


def summary(report):
    yield _bound_name(report)
    yield r"Section \d|For [\d.]+° [NS], [\d.]+° [EW]", ...
    yield from _between_stations(report)
    yield _wall(report)
    verdicts = [row["Verdict"] for row in report.rows("verdicts")]
    yield "Of # combinations", said_if(verdicts, len(verdicts))
    for words, verdict in (
        ("exceeded in", "exceeded"),
        ("held in", "not exceeded"),
        ("too little data in", "too little evidence"),
    ):
        yield f"{words} #", _unless_all(verdicts.count(verdict), len(verdicts))
    kept = top(report, "study-table", "Without rejected events (mm/km)")
    every = top(report, "study-table", "Largest gradient (mm/km)")
    pair, any_pair = (
        top(report, "threat-by-elevation", f"{name} (mm/km)")
        for name in ("Largest", "With rejected events")
    )
    yield "Up to #", [[kept]]
    yield (
        "rejected a reading of #",
        said_if(any_pair > pair, any_pair) + said_if(every > kept, every),
    )
    doubtful = top(report, "doubtful-tail", "Largest doubtful (mm/km)")
    yield "doubtful reading of #", said_if(doubtful > kept, doubtful)
    watched, disturbed, in_part = _nights(report)
    yield "Of # nights? watched throughout, #", said_if(watched, watched, disturbed)
    yield "only in part, #", said_if(in_part, in_part)
    days = report.numbers("station-coverage", "Days")
    yield "# days? of data, added up over #", [[sum(days), len(days)]]
    events, awaiting, unresolved = (
        total(report, "event-counts", name) for name in ("Events", "Awaiting review", "Unresolved")
    )
    yield "# still await", _unless_all(awaiting, events)
    yield "Of # steep event", said_if(awaiting, events)
    yield "Between stations, # event", said_if(unresolved, unresolved)


def worst(report):
    findings = [row["Against the bound"] for row in report.rows("worst")]
    for words, name in (("over", "over"), ("possibly", "may be over"), ("unresolved",) * 2):
        yield f"# (?:was|were) {words}", said_if(name in findings, findings.count(name))


def threat(report):
    verdicts = report.rows("verdicts")
    quoted = [
        re.escape(f"{row['Season']}, {row['Period (h)']} h: {row['Reason']}") for row in verdicts
    ]
    if len({row["Reason"] for row in verdicts}) > 1:
        yield "|".join(quoted), [[]]
    elif verdicts:
        yield re.escape(verdicts[0]["Reason"]), [[]]
    yield "Of # seasons and periods", said_if(verdicts, len(verdicts))
    names = [row["Verdict"] for row in verdicts]
    for name in ("not exceeded", "exceeded", "too little evidence"):
        yield f"{name} in #", said_if(name in names, names.count(name))
    yield _wall(report)
    yield _bound_name(report)[0], _bound_name(report)[1] * bool(verdicts)
    if band := _worst_band(report):
        largest, baseline_km = cells(band, "Largest (mm/km)", "Baseline (km)")
        yield f"is # mm/km, over # km at {band['Elevation (°)']}°", [[largest, baseline_km]]
        rejected = top(report, "threat-by-elevation", "With rejected events (mm/km)")
        yield "rejected event reached #", said_if(rejected > largest, rejected)
    else:
        lone = not report.rows("pairs")
        yield "another within # km", [setting(report, "Longest baseline")] * lone
    accepted = top(report, "threat-by-elevation", "Largest accepted (mm/km)")
    yield "has accepted is #", said_if(accepted, accepted)
    unresolved = total(report, "event-counts", "Unresolved")
    yield "In all, # unresolved", said_if(unresolved, unresolved)


def nominal(report):
    if periods := report.rows("site-sigma-vig"):
        values = report.numbers("site-sigma-vig", "sigma_vig (mm/km)")
        able = sum(row["Can be broadcast"] == "yes" for row in periods)
        yield "at the airport is #", said_if(values, max(values, default=0))
        yield "was found for #", said_if(able, able)
        yield "of # period", said_if(values, len(periods))
        return
    fits = report.rows("sigma-vig")
    for row in fits:
        words = f"{row['Station']} ({row['sigma_vig (mm/km)']} mm/km, {row['System']}, "
        yield re.escape(f"{words}{row['Step (s)']} s)"), ...
    yield "06–18 h local time on nominal days, out to a probability of 10⁻⁴", ...
    enough = [row for row in fits if row["Enough samples"] == "yes"]
    best = sorted(enough, key=lambda row: -number(row["sigma_vig (mm/km)"]))[:1]
    headings = "sigma_vig (mm/km)", "Step (s)", "Days"
    yield r"is # mm/km \([^)]*, # s steps, # day", [cells(row, *headings) for row in best]


def data(report):
    days = report.numbers("station-coverage", "Days")
    shares = [row["Observed"].strip("<> %") for row in report.rows("station-coverage")]
    present = sum(n * number(share) for n, share in zip(days, shares, strict=True)) / sum(days)
    yield "# station-days? from # station", [[sum(days), len(days)]]
    yield "#% of their epochs", [[pytest.approx(present, abs=0.11)]]
    yield "gave # counted", [[total(report, "steps", "Counted steps")]]
    observed = total(report, "systems", "Observed")
    for heading, cause in (("Without orbit", "had no orbit"), ("Withheld", "failed a check")):
        lost = total(report, "systems", heading)
        share = pytest.approx(100 * lost / observed, abs=0.1)
        yield rf"Of # observations, # \([<> ]*#%\) {cause}", said_if(lost, observed, lost, share)


def gradients(report):
    steps, headings = report.rows("steepest-steps"), ("Step (s)", "Time-step gradient (mm/km)")
    yield "Over # s steps [a-z ]* is #", [cells(row, *headings) for row in steps]
    both = [cells(row, *headings, "With rejected events (mm/km)") for row in steps]
    yield "leaves out #", [[every] for _, kept, every in both if every > kept]
    doubtful = {step_s: size for step_s, size, _ in _doubtful(report)}
    steeper = [[doubtful[step_s]] for step_s, kept, _ in both if doubtful.get(step_s, 0) > kept]
    yield "may be real, reached #", steeper
    yield "above #°", [setting(report, "Elevation mask")]


def _nights(report):
    headings = "Observed nights", "Disturbed nights", "Part nights disturbed"
    return [total(report, "nights-by-season", heading) for heading in headings]


def seasons(report):
    watched, disturbed, in_part = _nights(report)
    yield "Of # station-nights? watched throughout, #", said_if(watched, watched, disturbed)
    yield "showed on # night", said_if(in_part, in_part)


def bubbles(report):
    searched, with_bubbles, left_out = (
        total(report, "bubbles-by-month", heading)
        for heading in ("Nights observed", "Nights with bubbles", "Nights left out")
    )
    yield "80% of 19:00|of 5 TECU", ...
    yield r"Of # station-nights? searched\D*02:00, # had", said_if(searched, searched, with_bubbles)
    yield "# station-nights? (?:was |were )?seen", said_if(left_out, left_out)
    deepest = report.said("bubbles", "The deepest bubble. # TECU")
    yield "was # TECU", [deepest] if deepest else []


def events(report):
    counts = {row["Method"]: number(row["Events"]) for row in report.rows("event-counts")}
    kinds = [counts.get(name, 0) for name in ("Station pair", "Time step")]
    tally = [total(report, "event-counts", n) for n in ("Accepted", "Rejected", "Awaiting review")]
    yield "# pair events? and # time-step", said_if(counts, *kinds)
    yield "threshold of #", said_if(counts, *setting(report, "Event threshold"))
    yield "Accepted: #; rejected: #; awaiting review: #", said_if(counts, *tally)


def _doubtful(report):
    return [
        (*cells(row, "Step (s)", "Largest doubtful (mm/km)"), row)
        for row in report.rows("doubtful-tail")
        if row["Threshold (mm/km)"] == "200" and row["Largest doubtful (mm/km)"] != "–"
    ]


def rejected(report):
    counted, slow, slips, doubtful = (
        total(report, "steps", heading)
        for heading in ("Counted steps", "Slow steps", "Slips", "Doubtful steps")
    )
    every = counted + slow + slips + doubtful
    yield "Of # steps, # w[a-z ]*: # slips? and #", [[every, slips + doubtful, slips, doubtful]]
    for step_s, size, row in _doubtful(report):
        before, after = row["Probability"], row["With doubtful steps"]
        change = f"stay at {before}" if before == after else f"go from {before} to {after}"
        yield f"doubtful {step_s:g} s step is #", [[size]]
        yield f"a {step_s:g} s gradient over 200 mm/km would {change}", [[]]


_SECTIONS = summary, worst, threat, nominal, data, gradients, seasons, bubbles, events, rejected
CLAIMS = {claims.__name__: claims for claims in _SECTIONS}
