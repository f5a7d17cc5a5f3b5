{{/* Short enough for the longest suffix within a CronJob's 52 characters. */}}
{{- define "radialopf.name" -}}
{{- ternary .Release.Name (printf "%s-radialopf" .Release.Name) (contains "radialopf" .Release.Name) | trunc 44 | trimSuffix "-" }}
{{- end }}

{{/* This and the next take (list $ COMPONENT). */}}
{{- define "radialopf.selector" -}}
app.kubernetes.io/name: radialopf
app.kubernetes.io/instance: {{ (first .).Release.Name | quote }}
app.kubernetes.io/component: {{ last . }}
{{- end }}

{{- define "radialopf.metadata" -}}
{{- $root := first . -}}
name: {{ include "radialopf.name" $root }}-{{ last . }}
labels:
  {{- include "radialopf.selector" . | nindent 2 }}
  app.kubernetes.io/version: {{ $root.Chart.AppVersion | quote }}
  app.kubernetes.io/managed-by: {{ $root.Release.Service }}
{{- end }}

{{/* Service links would add variables that start with RADIALOPF_. */}}
{{- define "radialopf.pod" -}}
automountServiceAccountToken: false
enableServiceLinks: false
securityContext:
  runAsNonRoot: true
  runAsUser: 1654
  runAsGroup: 1654
  fsGroup: 1654
  seccompProfile: {type: RuntimeDefault}
{{- with .Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{- end }}

{{- define "radialopf.containerSecurity" -}}
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{- end }}

{{- define "radialopf.container" -}}
image: {{ printf "%s:%s" .Values.image.repository (.Values.image.tag | default .Chart.AppVersion) | quote }}
imagePullPolicy: {{ .Values.image.pullPolicy }}
{{ include "radialopf.containerSecurity" . }}
{{- end }}

{{/* Takes (list VARIABLE SECRET KEY). */}}
{{- define "radialopf.secretEnv" -}}
- name: {{ index . 0 }}
  valueFrom:
    secretKeyRef:
      name: {{ index . 1 | quote }}
      key: {{ index . 2 | quote }}
{{- end }}

{{- define "radialopf.storageEnv" -}}
{{- $storage := .Values.storage }}
{{- if and .Values.azurite.enabled $storage.workloadIdentity.enabled }}
{{- fail "azurite.enabled and storage.workloadIdentity.enabled exclude each other. Turn one off." }}
{{- else if .Values.azurite.enabled }}
{{- $host := printf "http://%s-azurite" (include "radialopf.name" .) }}
{{- include "radialopf.secretEnv" (list "AZURITE_KEY" $storage.existingSecret .Values.azurite.accountKeyKey) }}
- name: RADIALOPF_STORAGE
  value: DefaultEndpointsProtocol=http;AccountName=radialopf;AccountKey=$(AZURITE_KEY);BlobEndpoint={{ $host }}:10000/radialopf;TableEndpoint={{ $host }}:10002/radialopf
{{- else if $storage.workloadIdentity.enabled -}}
- name: RADIALOPF_STORAGE
  value: {{ quote $storage.workloadIdentity.accountUrl }}
{{- else }}
{{- include "radialopf.secretEnv" (list "RADIALOPF_STORAGE" $storage.existingSecret $storage.connectionStringKey) }}
{{- end }}
{{- end }}
