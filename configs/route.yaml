# A ferry's route of three legs, from the conditions on the bridge to a yearly profit. Every input
# but the CREAM tables is an illustrative assumption: replace it with your own.
format: 1
title: A route of three legs

method: {name: cream-extended, error_factor: 3}

context:
  time_of_day: {share: {day: 0.6, night: 0.4}}
  training: {adequate_high_experience: 0.3, adequate_low_experience: 0.5, a_little_inadequate: 0.2}
  others: neutral

tasks:
  - {id: open_sea, title: Miss a ship at sea, failure: O3, context: {available_time: adequate}}
  - {id: strait, title: Turn wrongly in the strait, failure: I2}
  - id: harbour
    title: Slow down late in harbour
    failure: E2
    context: {simultaneous_goals: more_than_capacity}

quantities:
  voyages: {value: {pert: [1300, 1400, 1460]}, title: Voyages, unit: a year}
  unrecovered:
    title: An error is not put right
    value: {loguniform: [1e-4, 1e-3]}
    kind: probability
  per_voyage:
    title: An accident on a voyage
    formula: unrecovered * (open_sea + strait + 2 * harbour)
    kind: probability
  accident:
    title: An accident in a year
    formula: at_least_once(per_voyage, voyages)
    kind: probability
  damage: {value: {lognormal: {median: 2e7, error_factor: 3}}, title: Cost of an accident, unit: USD}
  earnings:
    title: Earnings before accidents
    value: {normal: {mean: 1e6, sd: 3e5}}
    unit: USD a year
    better: higher
  training_cost: {value: 0, title: Cost of training, unit: USD a year}
  profit:
    title: Profit
    formula: earnings - training_cost - voyages * per_voyage * damage
    unit: USD a year
    better: higher

headline: [profit, accident]

scenarios:
  course:
    title: A bridge course
    effects: [{improve: training, probability: 0.8}]
    quantities: {training_cost: 6e4}

run: {sampler: sobol, samples: 1048576}
