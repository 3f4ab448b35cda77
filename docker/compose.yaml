name: tpr

x-tpr: &tpr
  build: {context: .., dockerfile: docker/Dockerfile}
  env_file: .env
  environment:
    DATABASE_URL: postgres://tpr:${POSTGRES_PASSWORD:?Set it in docker/.env}@postgres/tpr
    REDIS_URL: redis://redis/0
    TPR_BASE_URL: ${TPR_BASE_URL:?Set it in docker/.env}
    TPR_SECRET_KEY: ${TPR_SECRET_KEY:?Set it in docker/.env}
  volumes: [data:/data]
  init: true
  cap_drop: [ALL]
  restart: unless-stopped
  stop_grace_period: 40s
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_started}

services:
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: tpr
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?Set it in docker/.env}
    volumes: [database:/var/lib/postgresql/data]
    shm_size: 256mb
    restart: unless-stopped
    healthcheck:
      test: [CMD, pg_isready, --host=127.0.0.1, --username=tpr]
      interval: 5s
      retries: 12

  # It holds only wake-ups and rate counts, so it saves nothing.
  redis:
    image: redis:7
    command: [redis-server, --save, ""]
    restart: unless-stopped

  migrate:
    <<: *tpr
    command: [migrate]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *tpr
    command: [run, web, --host=0.0.0.0]
    # For a TLS proxy on this host.
    ports: ["127.0.0.1:8000:8000"]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as r; r.urlopen('http://localhost:8000/ready/', timeout=8)"]
      interval: 30s
      timeout: 10s

  deadlines:
    <<: *tpr
    command: [run, worker, deadlines]
    deploy: {replicas: 2}

  mail:
    <<: *tpr
    command: [run, worker, mail]

  webhooks:
    <<: *tpr
    command: [run, worker, webhooks]

  validation:
    <<: *tpr
    command: [run, worker, validation]

  imports:
    <<: *tpr
    command: [run, worker, imports]

  beat:
    <<: *tpr
    command: [run, beat]

volumes:
  data:
  database:
