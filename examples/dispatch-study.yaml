# What would optimal inverters and capacitors save on balanced feeders, and is that provably the best?
version: 1
name: dispatch-study
feeders:
  - builtin:sce47
  - builtin:sce56
  - synthetic: {count: 40, buses: 150, seed: 1}
analyses:
  - kind: c1-margin
  - kind: opf
    objective: import
    load_scales: [0.3, 1.0]
    pv_scales: [1, 3]
    v_min_pu: 0.95
    v_max_pu: 1.05
