# Copy env.example to .env, fill it in, then:  docker compose up --build -d
# docs/run-it-for-an-agency.md has the rest.

x-gridwright: &gridwright
  build:
    context: ..
    dockerfile: docker/Dockerfile
    args:
      EXTRAS: ${EXTRAS:-}
  env_file: .env
  # These outrank env_file, so each is only a default for a variable that .env does not set.
  environment:
    DATABASE_URL: ${DATABASE_URL:-postgresql://gridwright:${POSTGRES_PASSWORD}@postgres/gridwright}
    CELERY_BROKER_URL: ${CELERY_BROKER_URL-redis://redis:6379/0}
    MOSEKLM_LICENSE_FILE: ${MOSEKLM_LICENSE_FILE:-/licences/mosek.lic}
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  init: true
  restart: unless-stopped

services:
  web:
    <<: *gridwright
    command: ["gridwright", "serve", "--host", "0.0.0.0", "--port", "8000", "--no-worker"]
    ports:
      - ${WEB_ADDRESS:-127.0.0.1:8000}:8000
    volumes:
      # Only the generated secret key. Everything that people store is in PostgreSQL.
      - web:/data
    healthcheck:
      test: ["CMD", "python", "-c", "import urllib.request as r; r.urlopen('http://127.0.0.1:8000/healthz', timeout=8)"]
      interval: 15s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *gridwright
    command: ["gridwright", "worker"]
    volumes:
      # Optional: put mosek.lic in this folder.
      - ${MOSEK_LICENCE_DIR:-./licences}:/licences:ro
    healthcheck:
      test: ["CMD", "gridwright", "worker", "--check"]
      interval: 30s
      timeout: 20s
      start_period: 60s

  postgres:
    image: postgres:18
    environment:
      POSTGRES_USER: gridwright
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in docker/.env}
    volumes:
      - postgres:/var/lib/postgresql
    healthcheck:
      test: ["CMD", "pg_isready", "-h", "127.0.0.1", "-U", "gridwright"]
      interval: 5s
      retries: 20
    restart: unless-stopped

  redis:
    image: redis:7
    # Nothing is saved: a job's row is its record, and a lost message is sent again.
    command: ["redis-server", "--save", ""]
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 20
    restart: unless-stopped

volumes:
  postgres:
  web:
