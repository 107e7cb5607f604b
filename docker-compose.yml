# docker compose up --build [--scale worker=3]
# Settings go in a file named .env beside this one, which is optional: see docs/operations.md.

x-shopsched: &shopsched
  build: .
  init: true
  restart: unless-stopped
  stop_grace_period: 20s
  environment:
    SHOPSCHED_DATABASE_URL: postgresql://shopsched:${POSTGRES_PASSWORD:-unpublished}@postgres:5432/shopsched
    SHOPSCHED_BROKER_URL: redis://redis:6379/0
    SHOPSCHED_API_KEYS: ${SHOPSCHED_API_KEYS:-}
    SHOPSCHED_READ_KEYS: ${SHOPSCHED_READ_KEYS:-}
    SHOPSCHED_REPORT_KEYS: ${SHOPSCHED_REPORT_KEYS:-}
    SHOPSCHED_WEBHOOK_HOSTS: ${SHOPSCHED_WEBHOOK_HOSTS:-}
    SHOPSCHED_ALLOWED_HOSTS: ${SHOPSCHED_ALLOWED_HOSTS:-}
    SHOPSCHED_RETENTION_DAYS: ${SHOPSCHED_RETENTION_DAYS:-}
    SHOPSCHED_LEASE_SECONDS: ${SHOPSCHED_LEASE_SECONDS:-}
    SHOPSCHED_ALLOW_ANONYMOUS: ${SHOPSCHED_ALLOW_ANONYMOUS:-}
    # The same as in `ports`: with no keys, the API starts only if this is on loopback.
    SHOPSCHED_PUBLISHED_ON: "${PUBLISH_ON:-127.0.0.1:8000}"
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-often: &often
  interval: 5s
  timeout: 5s
  retries: 5
  start_period: 20s

services:
  postgres:
    image: postgres:15.14-bookworm
    restart: unless-stopped
    stop_grace_period: 30s
    environment:
      POSTGRES_USER: shopsched
      POSTGRES_DB: shopsched
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:-unpublished}
    volumes:
      - database:/var/lib/postgresql/data
    healthcheck:
      <<: *often
      # Over TCP, because the image's first, temporary server answers on its socket only.
      test: [CMD, pg_isready, --host, 127.0.0.1, --port, "5432", --username, shopsched]

  redis:
    image: redis:7.2.10-bookworm
    restart: unless-stopped
    # Nothing in it is worth keeping: it only wakes idle workers.
    command: [redis-server, --port, "6379", --save, ""]
    healthcheck:
      <<: *often
      test: [CMD, redis-cli, -p, "6379", ping]

  migrate:
    <<: *shopsched
    command: [migrate]
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  api:
    <<: *shopsched
    command: [api, --host, 0.0.0.0, --port, "8000"]
    ports:
      - "${PUBLISH_ON:-127.0.0.1:8000}:8000"
    healthcheck:
      <<: *often
      test:
        - CMD
        - python
        - -c
        - |
          from http.client import HTTPConnection
          api = HTTPConnection("127.0.0.1", 8000, timeout=4)
          api.request("GET", "/readyz")
          assert api.getresponse().status == 200

  worker:
    <<: *shopsched
    command: [worker]
    cpus: ${WORKER_CPUS:-0}  # 0 is no quota
    healthcheck:
      <<: *often
      interval: 20s
      timeout: 15s
      test: [CMD, python, -m, shopsched.worker.probe]

volumes:
  database:
