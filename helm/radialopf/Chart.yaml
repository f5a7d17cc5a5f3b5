apiVersion: v2
name: radialopf
description: Hosting capacity and certified optimal power flow for fleets of radial feeders
type: application
version: 0.1.0
appVersion: "0.1.0"
kubeVersion: ">=1.30.0-0"
