{{- define "radialopf.peer" -}}
- podSelector:
    matchLabels:
      {{- include "radialopf.selector" . | nindent 6 }}
{{- end }}

{{- define "radialopf.policy" -}}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  {{- include "radialopf.metadata" . | nindent 2 }}
spec:
  policyTypes: [Ingress]
  podSelector:
    matchLabels:
      {{- include "radialopf.selector" . | nindent 6 }}
{{- end }}

{{- if .Values.networkPolicy.enabled }}
---
{{ include "radialopf.policy" (list . "worker") }}
  ingress:
    - ports: [{port: {{ .Values.ports.silo }}}]
      from:
        {{- include "radialopf.peer" (list . "worker") | nindent 8 }}
    - ports: [{port: {{ .Values.ports.gateway }}}]
      from:
        {{- include "radialopf.peer" (list . "api") | nindent 8 }}
    {{- with .Values.networkPolicy.metricsFrom }}
    - ports: [{port: {{ $.Values.ports.http }}}]
      from:
        {{- toYaml . | nindent 8 }}
    {{- end }}
---
{{ include "radialopf.policy" (list . "api") }}
  ingress:
    - ports: [{port: {{ .Values.ports.http }}}]
      {{- with .Values.networkPolicy.apiFrom }}
      from:
        {{- include "radialopf.peer" (list $ "nightly") | nindent 8 }}
        {{- toYaml (concat . $.Values.networkPolicy.metricsFrom) | nindent 8 }}
      {{- end }}
{{- if .Values.azurite.enabled }}
---
{{ include "radialopf.policy" (list . "azurite") }}
  ingress:
    - ports: [{port: 10000}, {port: 10002}]
      from:
        {{- include "radialopf.peer" (list . "worker") | nindent 8 }}
        {{- include "radialopf.peer" (list . "api") | nindent 8 }}
{{- end }}
{{- end }}
