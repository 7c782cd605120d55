# Needs .env and vgi-solar.toml beside it; see docs/how-to/operations.md.
name: vgi-solar

x-logging: &logging
  driver: local # rotates, unlike the default

x-vgi-solar: &vgi-solar
  build:
    context: ..
    dockerfile: docker/Dockerfile
  env_file: .env # for the sources' keys
  environment:
    VGI_SOLAR_DB: postgresql://vgi_solar@db/vgi_solar
    PGPASSWORD: ${VGI_SOLAR_DB_PASSWORD:?set it in docker/.env}
    POSTGRES_PASSWORD: "" # the superuser's, which the file above would pass on
  volumes:
    - files:/data
    - type: bind
      source: ./vgi-solar.toml
      target: /data/vgi-solar.toml
      read_only: true
      bind:
        create_host_path: false
  init: true
  read_only: true
  tmpfs:
    - /tmp
  cap_drop:
    - ALL
  security_opt:
    - no-new-privileges:true
  logging: *logging

services:
  db:
    image: postgis/postgis:15-3.5
    platform: linux/amd64 # the only one published
    environment:
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in docker/.env}
      VGI_SOLAR_DB_PASSWORD: ${VGI_SOLAR_DB_PASSWORD:?set it in docker/.env}
    volumes:
      - database:/var/lib/postgresql/data
      - ./create-database.sql:/docker-entrypoint-initdb.d/20-vgi-solar.sql:ro
    healthcheck:
      # Over TCP, on which the server does not listen until it has been set up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, vgi_solar]
      interval: 10s
      start_period: 2m
    shm_size: 256m
    stop_grace_period: 1m
    restart: unless-stopped
    logging: *logging

  # Makes the store, or backs it up and upgrades it, before the others start.
  setup:
    <<: *vgi-solar
    command: [db, upgrade, --create]
    healthcheck:
      disable: true
    depends_on:
      db:
        condition: service_healthy

  # Its command and its health check are the image's.
  server:
    <<: *vgi-solar
    ports:
      - 127.0.0.1:8000:8000
    depends_on:
      setup:
        condition: service_completed_successfully
    restart: unless-stopped

  harvester:
    <<: *vgi-solar
    command: [harvest]
    healthcheck:
      test: [CMD, python, /opt/vgi-solar/healthcheck.py, "http://server:8000/health", --harvester]
      interval: 1m
      timeout: 15s
      start_period: 5m
    depends_on:
      setup:
        condition: service_completed_successfully
    restart: unless-stopped

volumes:
  database:
  files:
