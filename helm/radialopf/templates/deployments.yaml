{{- range $role := list "worker" "api" }}
{{- $own := index $.Values $role }}
{{- $ports := $.Values.ports }}
{{- $identity := $.Values.storage.workloadIdentity.enabled }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "radialopf.metadata" (list $ $role) | nindent 2 }}
spec:
  {{- if not $own.autoscaling.enabled }}
  replicas: {{ $own.replicas }}
  {{- end }}
  strategy:
    type: RollingUpdate
    rollingUpdate: {maxUnavailable: 0, maxSurge: 25%}
  selector:
    matchLabels:
      {{- include "radialopf.selector" (list $ $role) | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "radialopf.selector" (list $ $role) | nindent 8 }}
        {{- if $identity }}
        azure.workload.identity/use: "true"
        {{- end }}
      {{- with $own.podAnnotations }}
      annotations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
    spec:
      {{- include "radialopf.pod" $ | nindent 6 }}
      serviceAccountName: {{ include "radialopf.name" $ }}-node
      terminationGracePeriodSeconds: {{ add $.Values.drainSeconds 30 }}
      {{- with $own.nodeSelector }}
      nodeSelector:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      {{- with $own.tolerations }}
      tolerations:
        {{- toYaml . | nindent 8 }}
      {{- end }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "radialopf.selector" (list $ $role) | nindent 14 }}
      containers:
        - name: {{ $role }}
          {{- include "radialopf.container" $ | nindent 10 }}
          args:
            - serve
            - --role={{ $role }}
            - --cluster={{ $.Values.cluster }}
            - --urls=http://{{ $.Values.listenAddress }}:{{ $ports.http }}
            - --logs=json
            {{- if $identity }}
            - --workload-identity
            {{- end }}
            {{- if eq $role "worker" }}
            - --threads={{ $own.threads }}
            - --silo-address=$(POD_IP)
            - --silo-port={{ $ports.silo }}
            - --gateway-port={{ $ports.gateway }}
            - --drain-seconds={{ $.Values.drainSeconds }}
            {{- else }}
            - --max-upload-mb={{ $.Values.limits.uploadMb }}
            - --max-scenarios={{ int64 $.Values.limits.scenarios }}
            - --max-studies={{ $.Values.limits.studies }}
            {{- end }}
          env:
            - name: POD_IP
              valueFrom:
                fieldRef: {fieldPath: status.podIP}
            {{- include "radialopf.storageEnv" $ | nindent 12 }}
            {{- include "radialopf.secretEnv" (list "RADIALOPF_TOKEN" $.Values.auth.existingSecret $.Values.auth.tokenKey) | nindent 12 }}
            {{- include "radialopf.secretEnv" (list "RADIALOPF_READ_TOKEN" $.Values.auth.existingSecret $.Values.auth.readTokenKey) | nindent 12 }}
                  optional: true
            {{- with $.Values.extraEnv }}
            {{- toYaml . | nindent 12 }}
            {{- end }}
          ports:
            - {name: http, containerPort: {{ $ports.http }}}
            {{- if eq $role "worker" }}
            - {name: silo, containerPort: {{ $ports.silo }}}
            - {name: gateway, containerPort: {{ $ports.gateway }}}
            {{- end }}
          # A worker listens only once it has joined the cluster.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 2
            timeoutSeconds: 5
            failureThreshold: 150
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          {{- if eq $role "api" }}
          # The service needs a moment to stop sending requests here.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          {{- end }}
          resources:
            {{- toYaml $own.resources | nindent 12 }}
          volumeMounts:
            - {name: tmp, mountPath: /tmp}
      volumes:
        - {name: tmp, emptyDir: {}}
{{- end }}
