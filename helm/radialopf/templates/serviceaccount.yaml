apiVersion: v1
kind: ServiceAccount
metadata:
  {{- include "radialopf.metadata" (list . "node") | nindent 2 }}
  {{- if .Values.storage.workloadIdentity.enabled }}
  annotations:
    azure.workload.identity/client-id: {{ quote .Values.storage.workloadIdentity.clientId }}
  {{- end }}
automountServiceAccountToken: false
