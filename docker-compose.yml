# cp .env.example .env, fill it in, then: docker compose up --detach --build
name: fornitura

x-app: &app
  build: .
  init: true
  restart: unless-stopped
  env_file: .env
  environment:
    FORNITURA_SECRET_KEY: ${FORNITURA_SECRET_KEY:?set it in .env}
    DATABASE_URL: postgres://fornitura@postgres/fornitura
    # Apart from the URL, so that it needs no escaping.
    PGPASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    REDIS_URL: redis://redis/0
  volumes:
    - documents:/data
  depends_on:
    migrate:
      condition: service_completed_successfully
    redis:
      condition: service_healthy

x-checks: &checks
  interval: 1m
  timeout: 45s
  retries: 3
  start_period: 90s

services:
  migrate:
    <<: *app
    command: fornitura migrate --no-input
    restart: "no"
    depends_on:
      postgres:
        condition: service_healthy

  web:
    <<: *app
    command: >-
      gunicorn backoffice.wsgi --bind 0.0.0.0:8000 --workers ${WEB_CONCURRENCY:-2} --threads 4 --preload
      --no-control-socket
    ports:
      - "${WEB_ADDRESS:-127.0.0.1:8000}:8000"
    healthcheck:
      <<: *checks
      test:
        - CMD
        - python
        - -c
        - from urllib.request import urlopen; urlopen("http://127.0.0.1:8000/health/", timeout=10)

  worker:
    <<: *app
    command: >-
      celery --app backoffice --quiet worker --queues default --hostname worker@%h
      --concurrency ${WORKER_CONCURRENCY:-2}
    stop_grace_period: 1m
    healthcheck:
      <<: *checks
      test: fornitura health --here worker-default broker storage

  pdf-worker:
    <<: *app
    command: >-
      celery --app backoffice --quiet worker --queues pdf --hostname pdf-worker@%h
      --concurrency ${WORKER_CONCURRENCY:-2}
    stop_grace_period: 1m
    healthcheck:
      <<: *checks
      test: fornitura health --here worker-pdf broker storage

  # Run exactly one.
  beat:
    <<: *app
    command: celery --app backoffice --quiet beat
    healthcheck:
      <<: *checks
      test: fornitura health --here scheduler broker

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: fornitura
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      <<: *checks
      interval: 5s
      # Over TCP, because the server that initialises a new volume listens on its socket only.
      test: pg_isready --host 127.0.0.1 --username fornitura

  # Reachable only from the other services. It holds wake-ups, never the work itself.
  redis:
    image: redis:7
    restart: unless-stopped
    volumes:
      - redis:/data
    healthcheck:
      <<: *checks
      interval: 5s
      test: redis-cli ping | grep -q PONG

volumes:
  documents:
  postgres:
  redis:
