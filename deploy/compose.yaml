# A trial cluster on one machine. From this folder:
#   export RADIALOPF_TOKEN=$(openssl rand -hex 32) AZURITE_KEY=$(openssl rand -base64 32)
#   docker compose up --build --scale worker=3
name: radialopf

x-node: &node
  image: radialopf:0.1.0
  environment:
    RADIALOPF_TOKEN: ${RADIALOPF_TOKEN:?Set it to a long random text}
    RADIALOPF_READ_TOKEN: ${RADIALOPF_READ_TOKEN:-}
    RADIALOPF_STORAGE: DefaultEndpointsProtocol=http;AccountName=radialopf;AccountKey=${AZURITE_KEY:?Set it to any base64 text};BlobEndpoint=http://azurite:10000/radialopf;TableEndpoint=http://azurite:10002/radialopf
  depends_on: [azurite]
  restart: unless-stopped
  stop_grace_period: 60s
  cap_drop: [ALL]

services:
  api:
    <<: *node
    build: {context: .., dockerfile: deploy/Dockerfile}
    command: [serve, --role=api, "--urls=http://*:8080"]
    ports: ["127.0.0.1:8080:8080"]

  worker:
    <<: *node
    pull_policy: never
    # A container's address is known only once it runs.
    entrypoint: [sh, -c, 'exec dotnet /app/radialopf.dll "$$@" --silo-address "$$(hostname -i)"', radialopf]
    command: [serve, --role=worker, --threads=2]
    scale: 2

  azurite:
    image: mcr.microsoft.com/azure-storage/azurite:3.35.0
    command: [azurite, --location, /data, --blobHost, 0.0.0.0, --tableHost, 0.0.0.0, --disableProductStyleUrl, --skipApiVersionCheck, --disableTelemetry, --silent]
    environment:
      AZURITE_ACCOUNTS: radialopf:${AZURITE_KEY}
    volumes: [storage:/data]
    restart: unless-stopped

volumes:
  storage:
