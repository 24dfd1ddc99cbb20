# The first start prints an admin key, once: docker compose logs striation
services:
  postgres:
    image: postgres:17
    # It has no network at all, and is reached through a shared socket. So there is no password.
    network_mode: none
    environment:
      POSTGRES_USER: striation
      POSTGRES_HOST_AUTH_METHOD: trust
    volumes:
      - data:/var/lib/postgresql/data
      - socket:/var/run/postgresql
    healthcheck:
      # Over TCP, which the temporary server of the first start does not answer.
      test: ["CMD", "pg_isready", "--host", "127.0.0.1", "--username", "striation"]
      interval: 3s
      retries: 40
    restart: unless-stopped

  striation:
    build: .
    depends_on:
      postgres:
        condition: service_healthy
    environment:
      STRIATION_DATABASE: postgresql://striation@/striation?host=/var/run/postgresql
      # Taken from your own environment, if they are set there.
      STRIATION_NOTIFY:
      STRIATION_NOTIFY_SECRET:
    volumes:
      - socket:/var/run/postgresql
    ports:
      - "127.0.0.1:8000:8000"
    init: true
    stop_grace_period: 30s
    restart: unless-stopped

volumes:
  data:
  socket:
