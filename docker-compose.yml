# See docs/hosts.md.

x-rollcall: &rollcall
  build: .
  init: true
  restart: unless-stopped
  user: "${ROLLCALL_USER:-1000:1000}"
  # Time to finish the jobs under way.
  stop_grace_period: 2m
  depends_on:
    redis:
      condition: service_healthy
  # Every container must see these at the same paths.
  volumes:
    - ./data:/app/data:ro
    - ./warehouse:/warehouse

services:
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--appendonly", "yes", "--maxmemory-policy", "noeviction"]
    restart: unless-stopped
    networks: [queue]
    volumes:
      - redis:/data
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
      retries: 10

  server:
    <<: *rollcall
    command: ["rollcall", "serve", "--host", "0.0.0.0"]
    networks: [queue, default]
    ports:
      - "127.0.0.1:4780:4780"
    environment:
      REDIS_URL: redis://redis:6379
      ROLLCALL_TOKEN: "${ROLLCALL_TOKEN:?Set ROLLCALL_TOKEN in .env: it is the password of the dashboard}"
      ROLLCALL_WEBHOOK: "${ROLLCALL_WEBHOOK:-}"

  worker:
    <<: *rollcall
    command: ["rollcall", "worker"]
    networks: [queue]
    environment:
      REDIS_URL: redis://redis:6379

networks:
  queue:
    internal: true

volumes:
  redis:
