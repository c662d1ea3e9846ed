# The collision model of Montewka et al. as printed, with nothing uncertain. Its equations give
# reductions of 5.0 and 25, not the paper's 4 and 10. Its 3.5e-8 for an encounter is three orders of
# magnitude under the causation probabilities of waterway models, so read the ratios, not the level.
format: 1
title: EN decision support on a container feeder, as published

method: {name: cream-extended, cpcs: he, failure_types: he, slope: 0.25}

context: {others: neutral}

tasks:
  - id: evasive_action
    title: Own ship fails to take evasive action
    relation: parallel
    dependence: low
    steps:
      - id: awareness
        relation: parallel
        dependence: high
        steps:
          - id: detection
            relation: serial
            dependence: low
            steps:
              - {id: wrong_target, failure: O1}
              - {id: target_misidentified, failure: O2}
              - {id: target_not_seen, failure: O3}
          - id: assessment
            relation: serial
            dependence: low
            steps:
              - {id: cpa_misjudged, failure: I1}
              - {id: wrong_decision, failure: I2}
              - {id: late_assessment, failure: I3}
              - {id: wrong_priority, failure: P1}
              - {id: poor_plan, failure: P2}
      - id: action
        relation: serial
        dependence: low
        steps:
          - {id: wrong_manoeuvre, failure: E1}
          - {id: late_manoeuvre, failure: E2}
          - {id: manoeuvre_for_wrong_ship, failure: E3}
          - {id: out_of_sequence, failure: E4}
          - {id: no_manoeuvre, failure: E5}

collision:
  own_ship: evasive_action
  target_ship: 1.875e-4   # fixed but not printed in the paper; here a second ship without EN
  encounters_per_year: 7300

scenarios:
  en_time:
    context: {available_time: adequate}
  en_training:
    context: {training: adequate_high_experience}
  en_both:
    context: {available_time: adequate, training: adequate_high_experience}
