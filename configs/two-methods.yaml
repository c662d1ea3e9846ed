# SOHRA beside SLIM on the same steps, as Uflaz et al. compare them. The steps, generic tasks and APOAs
# are those of their Tables 9 and 10. They print no SLIM inputs, so every SLIM weight, rating and anchor
# here is assumed, and so is the checklist.
format: 1
title: Checking the bridge before departure, by two methods

method: {name: sohra, error_factor: published}

tasks:
  - id: bridge
    title: A bridge check is missed
    relation: serial
    dependence: none
    steps:
      - {id: 1.1, title: Voyage plan and charts, generic_task: E, epcs: {17: 0.791, 34: 0.209}}
      - {id: 1.2, title: Electronic aids, generic_task: E, epcs: {22: 1}}
      - {id: 1.3, title: Compasses, generic_task: H, epcs: {2: 0.657, 13: 0.106, 15: 0.237}}
      - {id: 1.4, title: "Radar, sounder and GPS", generic_task: G, epcs: {1: 0.636, 13: 0.098, 14: 0.267}}

scenarios:
  checklist:
    title: A second check of the plan and the aids
    effects: [{id: checklist, multiply: {uniform: [0.3, 0.7]}, tasks: [1.1, 1.2]}]

terms:  # assumed
  poor: {fuzzy: [0.1, 0.3, 0.5]}
  fair: {fuzzy: [0.3, 0.5, 0.7]}
  good: {fuzzy: [0.6, 0.8, 1.0]}

variants:
  slim:
    title: SLIM, with assumed inputs
    set:
      method:
        name: slim
        factors: {experience: 0.4, time: 0.3, checking: 0.3}
        anchors: [{sli: 0.1, hep: 0.3}, {sli: 0.9, hep: {loguniform: [3e-4, 3e-3]}}]
      tasks/1.1/context: {experience: fair, time: fair, checking: poor}
      tasks/1.2/context: {experience: poor, time: fair, checking: fair}
      tasks/1.3/context: {experience: good, time: good, checking: good}
      tasks/1.4/context: {experience: good, time: fair, checking: good}

run: {sampler: sobol, samples: 1048576}
