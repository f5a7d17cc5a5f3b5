{{- if .Values.azurite.enabled }}
apiVersion: apps/v1
kind: Deployment
metadata:
  {{- include "radialopf.metadata" (list . "azurite") | nindent 2 }}
spec:
  replicas: 1
  strategy: {type: Recreate}
  selector:
    matchLabels:
      {{- include "radialopf.selector" (list . "azurite") | nindent 6 }}
  template:
    metadata:
      labels:
        {{- include "radialopf.selector" (list . "azurite") | nindent 8 }}
    spec:
      {{- include "radialopf.pod" . | nindent 6 }}
      containers:
        - name: azurite
          image: {{ quote .Values.azurite.image }}
          {{- include "radialopf.containerSecurity" . | nindent 10 }}
          command: [azurite]
          args: [--location, /data, --blobHost, 0.0.0.0, --tableHost, 0.0.0.0, --disableProductStyleUrl, --skipApiVersionCheck, --disableTelemetry, --silent]
          env:
            {{- include "radialopf.secretEnv" (list "AZURITE_KEY" .Values.storage.existingSecret .Values.azurite.accountKeyKey) | nindent 12 }}
            - name: AZURITE_ACCOUNTS
              value: radialopf:$(AZURITE_KEY)
          ports:
            - {name: blob, containerPort: 10000}
            - {name: table, containerPort: 10002}
          readinessProbe:
            tcpSocket: {port: table}
          resources:
            {{- toYaml .Values.azurite.resources | nindent 12 }}
          volumeMounts:
            - {name: data, mountPath: /data}
      volumes:
        - {name: data, emptyDir: {}}
---
apiVersion: v1
kind: Service
metadata:
  {{- include "radialopf.metadata" (list . "azurite") | nindent 2 }}
spec:
  selector:
    {{- include "radialopf.selector" (list . "azurite") | nindent 4 }}
  ports:
    - {name: blob, port: 10000, targetPort: blob}
    - {name: table, port: 10002, targetPort: table}
{{- end }}
