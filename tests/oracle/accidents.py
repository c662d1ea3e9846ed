"""Accidents and their net benefit, after IMO's Formal Safety Assessment."""

TOTALS = {
    "accidents_per_year": None,
    "pll": "fatalities",
    "loss_per_year": "loss",
    "equivalent_pll": "injuries",
}


def yearly(sample, name):
    if name in TOTALS:
        deaths = yearly(sample, "pll") if name == "equivalent_pll" else 0
        return deaths + sum(
            yearly(sample, own) * _each(sample, own, TOTALS[name]) for own in sample.accidents
        )
    keys = sample.accidents[name]
    encounters = [e for e in sample.encounters if keys.get("situation", e.situation) == e.situation]

    def frequency(encounter):
        exposures, given = (
            encounter.number(f"accidents/{name}/{key}", keys[key])
            for key in ("exposures_per_year", "given_failure")
        )
        return exposures * encounter.output(keys["task"]) * min(given, 1)

    return sum(e.fraction * frequency(e) for e in encounters) / sum(e.fraction for e in encounters)


def _each(sample, name, key):
    def numbers(key):
        outcomes = sample.accidents[name]["outcomes"].items()
        return [
            sample.encounters[0].number(f"accidents/{name}/outcomes/{o}/{key}", own[key])
            for o, own in outcomes
        ]

    shares = numbers("share")
    return sum(s * x for s, x in zip(shares, numbers(key), strict=True)) / sum(shares) if key else 1


def net_benefit(data, scenario, drawn, outputs, baseline):
    terms, written = data["economics"], data["scenarios"].get(scenario, {}).get("cost", {})
    years, rate = terms["years"], terms["discount_rate"]
    annuity = sum((1 + rate) ** -year for year in range(1, years + 1))
    initial, yearly = (
        drawn.get(f"scenarios/{scenario}/cost/{key}", written.get(key, 0))
        for key in ("initial", "yearly")
    )
    lives, money = (baseline[name] - outputs[name] for name in ("equivalent_pll", "loss_per_year"))
    return terms["value_of_life"] * years * lives + annuity * (money - yearly) - initial
