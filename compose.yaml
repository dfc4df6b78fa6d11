# The dashboard, Redis and Celery workers: docker compose up --build --detach [--scale worker=3]
# Settings come from the shell, or from a file named .env beside this one. docs/deployment.md lists them.
# In that file, put a password in single quotes, or compose takes a $ in it for the start of a variable.

x-locked: &locked
  read_only: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped
  logging: { driver: local }

x-samaritan: &samaritan
  <<: *locked
  build: .
  depends_on:
    redis: { condition: service_healthy }
  # The whole file goes in, so that the server notices a misspelt password.
  env_file: [{ path: .env, required: false }]
  environment:
    SAMARITAN_REDIS_URL: redis://redis:6379/0
    SAMARITAN_CACHE_DIR: /var/cache/samaritan
    SAMARITAN_LESSONS: ${SAMARITAN_LESSONS:+/lessons}
    # A name with no value is passed on only if it is set, so a password that came out empty differs from none.
    SAMARITAN_PASSWORD:
    SAMARITAN_URL_PREFIX:
    SAMARITAN_FRAME_ANCESTORS:
    SAMARITAN_PROXIES:
    SAMARITAN_WORKERS:
    SAMARITAN_MAX_NODES:
    SAMARITAN_MAX_SECONDS:
    SAMARITAN_MAX_SWEEP:
    SAMARITAN_MAX_QUEUE:
    SAMARITAN_MAX_CLIENT_JOBS:
    SAMARITAN_MAX_REQUEST_BYTES:
    SAMARITAN_MAX_CACHE_BYTES:

services:
  web:
    <<: *samaritan
    ports: ["${LISTEN:-127.0.0.1:8050}:8050"]
    networks: [front, back]
    volumes:
      # Something has to be mounted. Without lessons of your own, the server does not look at it.
      - { type: bind, source: "${SAMARITAN_LESSONS:-./dashboard/lessons}", target: /lessons, read_only: true, bind: { create_host_path: false } }

  worker:
    <<: *samaritan
    command: [worker]
    networks: [back]
    # It has no port. The dashboard's health check counts the workers.
    healthcheck: { disable: true }

  redis:
    <<: *locked
    image: redis:7-alpine
    user: redis
    command: [redis-server, --save, "300 1", --stop-writes-on-bgsave-error, "no"]
    volumes: ["results:/data"]
    networks: [back]
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s

networks:
  front:
  back: { internal: true }

volumes:
  results:
