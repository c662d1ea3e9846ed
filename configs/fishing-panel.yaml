# Lee et al. asked seven fishers about the conditions of each of five accidents, and took the most
# common answer. Their own answers are not printed. Those below are assumed, and are chosen so that
# the majorities give the paper's indices (Table 12). The failure types are the paper's.
# Run with `--set method/pooling=mixture` to see the disagreement that a majority hides.
format: 1
title: A survey of seven fishers, accident by accident

method: {name: cream-extended, cpcs: lee, failure_types: he, slope: 0.25, pooling: majority}

context: {others: neutral}

tasks:
  - {id: collision, title: Collision while sailing, failure: O3}
  - {id: equipment, title: Caught in equipment, failure: E2}
  - {id: slip, title: Slip on deck, failure: O2}
  - {id: fall, title: Fall inside the boat, failure: E1}
  - {id: net, title: Caught in a net, failure: E3}

# A fisher's context holds for every accident, but where that fisher says otherwise under tasks.
experts:
  - id: 1
    context:
      fatigue: inappropriate
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: more_than_capacity
      available_time: continuously_inadequate
    tasks:
      collision: {context: {fatigue: acceptable}}
      fall: {context: {training: a_little_inadequate, crew_collaboration: deficient}}
  - id: 2
    context:
      fatigue: inappropriate
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: more_than_capacity
      available_time: temporarily_inadequate
    tasks:
      collision: {context: {fatigue: acceptable}}
      fall: {context: {training: a_little_inadequate, crew_collaboration: inefficient}}
  - id: 3
    context:
      fatigue: inappropriate
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: matching_capacity
      available_time: continuously_inadequate
    tasks:
      collision: {context: {fatigue: inappropriate}}
      fall: {context: {training: adequate_low_experience, crew_collaboration: deficient}}
  - id: 4
    context:
      fatigue: acceptable
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: more_than_capacity
      available_time: continuously_inadequate
    tasks:
      collision: {context: {fatigue: acceptable}}
      fall: {context: {training: a_little_inadequate, crew_collaboration: deficient}}
  - id: 5
    context:
      fatigue: inappropriate
      training: adequate_low_experience
      crew_collaboration: efficient
      simultaneous_goals: more_than_capacity
      available_time: normal
    tasks:
      collision: {context: {fatigue: acceptable}}
      fall: {context: {training: inadequate, crew_collaboration: efficient}}
  - id: 6
    context:
      fatigue: inappropriate
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: more_than_capacity
      available_time: continuously_inadequate
    tasks:
      collision: {context: {fatigue: inappropriate}}
      fall: {context: {training: a_little_inadequate, crew_collaboration: deficient}}
  - id: 7
    context:
      fatigue: acceptable
      training: adequate_high_experience
      crew_collaboration: efficient
      simultaneous_goals: matching_capacity
      available_time: temporarily_inadequate
    tasks:
      collision: {context: {fatigue: acceptable}}
      fall: {context: {training: adequate_low_experience, crew_collaboration: inefficient}}
