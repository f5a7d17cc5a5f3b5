{{- with .Values.nightly }}
{{- if .enabled }}
{{- $name := include "radialopf.name" $ }}
{{- if not .volume }}
apiVersion: v1
kind: ConfigMap
metadata:
  {{- include "radialopf.metadata" (list $ "nightly") | nindent 2 }}
data:
  {{ quote .studyFile }}: {{ required "nightly needs a volume or a study." .study | toJson }}
{{- end }}
---
apiVersion: batch/v1
kind: CronJob
metadata:
  {{- include "radialopf.metadata" (list $ "nightly") | nindent 2 }}
spec:
  schedule: {{ quote .schedule }}
  timeZone: {{ quote .timeZone }}
  concurrencyPolicy: Forbid
  startingDeadlineSeconds: 3600
  jobTemplate:
    spec:
      # A second try carries on with the same study, and retries what failed.
      backoffLimit: 2
      activeDeadlineSeconds: {{ int64 .deadlineSeconds }}
      template:
        metadata:
          labels:
            {{- include "radialopf.selector" (list $ "nightly") | nindent 12 }}
        spec:
          {{- include "radialopf.pod" $ | nindent 10 }}
          restartPolicy: Never
          containers:
            - name: nightly
              {{- include "radialopf.container" $ | nindent 14 }}
              # It waits for the study, so that an incomplete sweep shows as a failed job.
              args:
                - run
                - {{ printf "/study/%s" .studyFile | quote }}
                - --server=http://{{ $name }}-api:{{ $.Values.service.port }}
                - --out=/tmp/results
              env:
                {{- include "radialopf.secretEnv" (list "RADIALOPF_TOKEN" $.Values.auth.existingSecret $.Values.auth.tokenKey) | nindent 16 }}
              resources:
                {{- toYaml .resources | nindent 16 }}
              volumeMounts:
                - {name: study, mountPath: /study, readOnly: true}
                - {name: tmp, mountPath: /tmp}
          volumes:
            - name: study
              {{- .volume | default (dict "configMap" (dict "name" (printf "%s-nightly" $name))) | toYaml | nindent 14 }}
            - {name: tmp, emptyDir: {}}
{{- end }}
{{- end }}
