# How much more PV can a small utility's feeders take, and how risky are they today?
version: 1
name: utility-study
seed: 42
feeders:
  - path: builtin:sce47
    tags: {substation: SCE}
  - path: builtin:sce56
    tags: {substation: SCE}
  # Made-up three-phase feeders, with laterals, regulators, switched capacitors and secondaries.
  - synthetic: {count: 12, buses: 600, seed: 1, three_phase: true}
    tags: {substation: North}
  - synthetic: {count: 4, buses: 3000, seed: 2, three_phase: true}
    tags: {substation: South}
analyses:
  - kind: hosting               # how much generation can each primary bus take, all year?
    judge: primary              # a customer's own low voltage does not limit the whole feeder
    profile: builtin:synthetic  # computed, not measured: give your own year of load and PV here
  - kind: hosting
    name: hosting-load
    judge: primary
    direction: load
    power_factor: 0.95
    profile: builtin:synthetic
  - kind: deployment            # how much rooftop PV, wherever it appears?
    judge: primary
    deployments: 32
  - kind: c1-margin
  - kind: dg-scaling
    judge: primary
    pv_scales: {from: 0, to: 3, step: 0.05}
    load_scales: [0.3, 1.0]
    v_min_pu: 0.95
    v_max_pu: 1.05
  - kind: monte-carlo
    judge: primary
    samples: 2000
    load: {uniform: [0.2, 1.2], correlation: 0.8}
    pv: {beta: [2, 1.5], correlation: 0.9}    # one cloud covers most of a feeder
    v_min_pu: 0.95
    v_max_pu: 1.05
