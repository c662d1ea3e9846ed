# Restoring power after a blackout, by SPAR-H, with THERP's dependence between two checks. The
# multipliers are SPAR-H's, second-hand. The steps and the beliefs are illustrative assumptions.
format: 1
title: Restoring power after a blackout

method: {name: spar-h, error_factor: 3}

context:
  available_time: {nominal: 0.7, barely_adequate: 0.3}
  stress: {high: 0.8, extreme: 0.2}
  experience: {high: 0.3, nominal: 0.6, low: 0.1}
  procedures: {nominal: 0.8, available_but_poor: 0.2}
  others: neutral

tasks:
  - id: restore
    title: Power is not restored in time
    relation: serial
    dependence: none
    steps:
      - id: find_cause
        title: The cause is not found
        relation: parallel
        dependence: none
        steps:
          - {id: engineer, title: The duty engineer misreads the alarms, task_type: diagnosis}
          - id: chief
            title: The chief does not catch it
            task_type: diagnosis
            therp_dependence: {moderate: 0.6, high: 0.4}
      - {id: start_generator, title: Start the standby generator, task_type: action}
      - {id: restart_pumps, title: Restart the pumps in order, task_type: action}

scenarios:
  checklist:
    title: A blackout checklist
    effects: [{improve: procedures, probability: 0.9}]
  own_diagnosis:
    title: The chief diagnoses before being briefed
    tasks: {chief: {therp_dependence: low}}

run: {sampler: sobol, samples: 1048576}
