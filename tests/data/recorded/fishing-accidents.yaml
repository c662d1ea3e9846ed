# Five accidents on small Korean fishing boats, from Lee et al. The baseline has neutral dynamic
# conditions. The levels are inferred from the paper's index sums and its discussion of them.
# Run with `--set method/name=cream-basic` for the basic method. Only that reads hep_min, which is
# Lee's value, and each method warns of the options that belong to the other.
format: 1
title: Accidents on small fishing boats

method: {name: cream-extended, cpcs: lee, failure_types: he, slope: 0.25, hep_min: 1e-4}

context:
  fatigue: inappropriate
  training: adequate_high_experience
  simultaneous_goals: more_than_capacity
  available_time: continuously_inadequate
  others: neutral

tasks:
  - {id: collision_under_way, failure: O3, context: {fatigue: acceptable}}
  - {id: caught_in_equipment, failure: E2}
  - {id: slip_on_deck, failure: O2}
  - {id: fall_on_board, failure: E1, context: {training: a_little_inadequate, crew_collaboration: deficient}}
  - {id: caught_in_net, failure: E3}

scenarios:
  worst:
    context: {technical_condition: incompatible, environmental_condition: incompatible, time_of_day: deficient}
  best:
    context: {technical_condition: advantageous, environmental_condition: advantageous}
