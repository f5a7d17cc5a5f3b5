# yaml-language-server: $schema=schemas/study.schema.json
version: 1
name: starter
seed: 1
feeders:
  - feeders/                            # your own: OpenDSS, .json, .m, .xlsx or CSV tables
  - synthetic: {count: 3, buses: 300, three_phase: true}   # made up, to have something to compare with
analyses:
  - kind: hosting                       # how much generation can each bus take?
    judge: primary                      # a customer's own low voltage does not limit the whole feeder
    profile: builtin:synthetic          # computed, not measured: give your own year as a .csv
  - kind: dg-scaling                    # how far can today's PV grow?
    judge: primary
    pv_scales: {from: 0, to: 4, step: 0.1}
    load_scales: [0.3, 1.0]
  - kind: monte-carlo                   # how likely is a violation?
    judge: primary
    samples: 20000
    load: {uniform: [0.2, 1.2], correlation: 0.8}
    pv: {beta: [2, 1.5], correlation: 0.9}
  - kind: c1-margin                     # is optimal power flow provably exact here?
