# Build the image from deploy/Dockerfile and push it to your registry.
image:
  repository: radialopf
  tag: ""                 # by default the chart's appVersion
  pullPolicy: IfNotPresent
  pullSecrets: []         # names of secrets

# Names the Orleans cluster and its blob container. Releases that share a storage account need different names.
cluster: radialopf

# The chart creates no secret, and no secret is ever a value.
auth:
  existingSecret: radialopf
  tokenKey: token
  readTokenKey: read-token          # may be absent from the secret

storage:
  existingSecret: radialopf
  connectionStringKey: connection-string
  # In place of a connection string. The identity needs Storage Blob Data Contributor and Storage Table Data Contributor.
  workloadIdentity:
    enabled: false
    clientId: ""
    accountUrl: ""                  # https://ACCOUNT.blob.core.windows.net

# For a trial only: an emulator in place of Azure Storage. Its data goes with its pod.
azurite:
  enabled: false
  image: mcr.microsoft.com/azure-storage/azurite:3.35.0
  accountKeyKey: azurite-key        # in storage.existingSecret; any base64 text
  resources:
    requests: {cpu: 500m, memory: 512Mi}
    limits: {memory: 2Gi}

listenAddress: "*"
ports:
  http: 8080
  silo: 11111
  gateway: 30000

# How long a stopping worker waits for its units. The pod's grace period is 30 s longer.
drainSeconds: 30

limits:
  uploadMb: 64
  scenarios: 100000000000
  studies: 20

# For every node, such as OTEL_EXPORTER_OTLP_ENDPOINT.
extraEnv: []

worker:
  replicas: 2                       # without autoscaling
  threads: 4                        # match the CPU request
  # No CPU limit: a throttled silo misses its peers' probes.
  resources:
    requests: {cpu: "4", memory: 4Gi}
    limits: {memory: 4Gi}
  autoscaling:
    enabled: true
    minReplicas: 2
    maxReplicas: 20
    cpuPercent: 60
  maxUnavailable: 1
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []

api:
  replicas: 2
  resources:
    requests: {cpu: 500m, memory: 1Gi}
    limits: {memory: 4Gi}
  autoscaling:
    enabled: false
    minReplicas: 2
    maxReplicas: 4
    cpuPercent: 70
  maxUnavailable: 1
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []

service:
  type: ClusterIP
  port: 80
  annotations: {}

# The Orleans ports have no authentication of their own, so only this release's pods may reach them.
networkPolicy:
  enabled: true
  apiFrom: []                       # peers that may call the API; empty allows all
  metricsFrom: []                   # peers that may scrape the workers; empty allows none

nightly:
  enabled: false
  schedule: "0 22 * * *"
  timeZone: Etc/UTC
  deadlineSeconds: 43200
  # A volume with the study file and its feeders, such as {persistentVolumeClaim: {claimName: feeders}}.
  volume: {}
  studyFile: study.yaml
  # The study file's text, if there is no volume.
  study: |
    version: 1
    name: nightly
    feeders: [builtin:sce47, builtin:sce56]
    analyses:
      - kind: c1-margin
      - kind: dg-scaling
  resources:
    requests: {cpu: "1", memory: 1Gi}
    limits: {memory: 4Gi}
