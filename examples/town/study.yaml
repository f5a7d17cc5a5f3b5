# A made-up town: four OpenDSS feeders at two substations, with a year of SCADA and a queue.
version: 1
name: town
feeders:
  - path: "feeders/*/Master.dss"
    crs: EPSG:2227
    profile: {path: scada.csv, column: "{name}"}
substations:
  - {name: Town, feeders: [elm, mill], rating_kva: 12000, max_reverse_kw: 5000}
  - {name: Valley, feeders: [vine, creek], rating_kva: 10000}
analyses:
  - {kind: hosting, name: generation, judge: primary, queue: queue.csv, each_criterion: true}
  - {kind: hosting, name: load, direction: load, judge: primary, queue: queue.csv, each_criterion: true}
  - {kind: queue, judge: primary, queue: queue.csv}
