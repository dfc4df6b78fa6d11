# The dashboard, Redis and Celery workers: docker compose up --build --detach [--scale worker=3]
# Settings come from the shell, or from a file named .env beside this one. docs/deployment.md lists them.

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
  environment:
    SAMARITAN_REDIS_URL: redis://redis:6379/0
    SAMARITAN_PASSWORD: ${SAMARITAN_PASSWORD:-}
    SAMARITAN_URL_PREFIX: ${SAMARITAN_URL_PREFIX:-}
    SAMARITAN_PROXIES: ${SAMARITAN_PROXIES:-}
    SAMARITAN_WORKERS: ${SAMARITAN_WORKERS:-}
    SAMARITAN_MAX_NODES: ${SAMARITAN_MAX_NODES:-}
    SAMARITAN_MAX_SECONDS: ${SAMARITAN_MAX_SECONDS:-}
    SAMARITAN_MAX_SWEEP: ${SAMARITAN_MAX_SWEEP:-}
    SAMARITAN_MAX_QUEUE: ${SAMARITAN_MAX_QUEUE:-}
    SAMARITAN_MAX_CLIENT_JOBS: ${SAMARITAN_MAX_CLIENT_JOBS:-}
    SAMARITAN_MAX_REQUEST_BYTES: ${SAMARITAN_MAX_REQUEST_BYTES:-}
    SAMARITAN_MAX_CACHE_BYTES: ${SAMARITAN_MAX_CACHE_BYTES:-}

services:
  web:
    <<: *samaritan
    ports: ["${LISTEN:-127.0.0.1:8050}:8050"]
    networks: [front, back]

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
