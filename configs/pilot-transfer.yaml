# Taking a pilot aboard, by Hollnagel's own extended CREAM: cognitive activities, his nominal values
# and his weighting factors, which are second-hand. The steps and beliefs are illustrative assumptions.
format: 1
title: Taking a pilot aboard

method: {name: cream-extended, influence: weights, cpcs: hollnagel, failure_types: hollnagel, error_factor: 3}

context:
  working_conditions: {compatible: 0.7, incompatible: 0.3}
  procedures: {appropriate: 0.5, acceptable: 0.5}
  available_time: {adequate: 0.5, temporarily_inadequate: 0.5}
  training: {adequate_high_experience: 0.6, adequate_low_experience: 0.4}
  time_of_day: {share: {day: 0.6, night: 0.4}}
  others: neutral

tasks:
  - id: transfer
    title: The transfer is unsafe
    relation: serial
    dependence: none
    steps:
      - {id: make_lee, title: Plan a lee, activity: plan, failure: P2}
      - {id: agree_speed, title: Agree the speed, activity: communicate, failure: E1}
      - id: ladder
        title: The ladder is badly secured
        relation: parallel
        dependence: none
        steps:
          - {id: rig, title: Rig the ladder, activity: execute, failure: E5}
          - {id: inspect, title: Inspect the rigging, activity: verify, failure: O3, therp_dependence: low}
      - {id: hold_heading, title: Hold the heading, activity: regulate, failure: {E2: 0.7, O1: 0.3}}

scenarios:
  drills:
    title: Regular drills
    effects: [{improve: training, probability: 0.8}]

variants:
  piis:
    title: PIIs in place of weights
    set:
      method: {name: cream-extended, cpcs: he, failure_types: hollnagel, error_factor: 3}

run: {sampler: sobol, samples: 1048576}
