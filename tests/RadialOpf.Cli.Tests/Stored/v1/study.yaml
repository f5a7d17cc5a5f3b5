version: 1
name: stored
seed: 3
feeders:
  - path: feeders/*.json
    tags: {substation: West}
analyses:
  - {kind: hosting, load_scale: 0.3, each_criterion: true}
  - {kind: deployment, deployments: 4, levels_pct: [50, 200]}
  - {kind: envelope, farthest_ends: 1}
  - {kind: opf}
  - {kind: c1-margin}
  - {kind: dg-scaling, pv_scales: [0, 1, 4], control: opf}
  - {kind: monte-carlo, samples: 20, load: {normal: [1, 0.1], correlation: 0.5}, pv: {beta: [2, 2]}, keep_samples: true, worst: 1}
