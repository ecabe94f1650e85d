# The exchange on a simulated market, with its dashboards. See docs/monitoring.md.
#   export ONPARITY_TOKEN=$(openssl rand -hex 16) ONPARITY_REDIS_PASSWORD=$(openssl rand -hex 16)
#   docker compose up --build
name: onparity

x-environment: &environment
  ONPARITY_REDIS: redis://redis:6379
  # Apart from the URL, so that it may hold any character. If it is empty, Redis asks for none.
  ONPARITY_REDIS_PASSWORD: ${ONPARITY_REDIS_PASSWORD:-}
  ONPARITY_CONFIG: /etc/onparity/settings.toml
  ONPARITY_HOST: 0.0.0.0
  ONPARITY_METRICS_PORT: "9700"

x-onparity: &onparity
  build: { context: ., dockerfile: deploy/Dockerfile }
  environment: *environment
  depends_on:
    redis: { condition: service_healthy }
  restart: unless-stopped
  init: true
  read_only: true
  tmpfs: [/tmp]
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]

x-service: &service
  <<: *onparity
  healthcheck:
    test:
      - CMD
      - python
      - -c
      - >-
        import os, urllib.request as web;
        web.urlopen("http://127.0.0.1:%s/health" % os.environ["ONPARITY_METRICS_PORT"])
    interval: 10s
    start_period: 20s

services:
  redis:
    image: redis:7.4.11-alpine
    environment:
      REDISCLI_AUTH: ${ONPARITY_REDIS_PASSWORD:-}  # Where redis-cli, and so the health check, looks.
    # The password goes in on standard input, where `ps` cannot show it, with every byte escaped.
    # The image's entry point is called again because it gives up root only for redis-server.
    command:
      - sh
      - -ec
      - |
        escaped=$$(printf %s "$$REDISCLI_AUTH" | od -An -v -tx1 | tr -d ' \n' | sed 's/../\\x&/g')
        exec docker-entrypoint.sh redis-server - <<END
        requirepass "$$escaped"
        appendonly yes
        appendfsync always
        maxmemory-policy noeviction
        END
    volumes: ["redis:/data"]
    ports: ["127.0.0.1:6380:6379"]
    restart: unless-stopped
    healthcheck: { test: [CMD-SHELL, "redis-cli ping | grep -q PONG"], interval: 2s, retries: 30 }

  quote: { <<: *service, command: [onparity, serve, quote] }
  nbbo: { <<: *service, command: [onparity, serve, nbbo] }
  allocation: { <<: *service, command: [onparity, serve, allocation] }
  wheel: { <<: *service, command: [onparity, serve, wheel] }
  performance: { <<: *service, command: [onparity, serve, performance] }

  gateway:
    <<: *onparity
    command: [onparity, serve, gateway]
    environment:
      <<: *environment
      ONPARITY_PORT: "8700"
      ONPARITY_TOKEN: ${ONPARITY_TOKEN:-}  # If it is empty, the gateway logs one that it made up.
    volumes: ["archive:/archive:ro"]  # At the path that the archive records in Redis.
    ports: ["127.0.0.1:8700:8700"]
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - >-
          import os, urllib.request as web;
          web.urlopen("http://127.0.0.1:%s/health" % os.environ["ONPARITY_PORT"])
      interval: 10s
      start_period: 20s

  fix:  # Only with COMPOSE_PROFILES=fix. See docs/fix.md.
    <<: *service
    profiles: [fix]
    command: [onparity, serve, fix, --members, /run/secrets/members]
    secrets: [members]
    ports: ["127.0.0.1:9878:9878"]

  archive:
    <<: *onparity
    command: [onparity, export, --follow, --out, /archive]
    volumes: ["archive:/archive"]

  feed:
    <<: *onparity
    command: [sh, -c, "onparity simulate --live --seconds 0 --rate 200 | onparity feed - --more"]

  prometheus:
    image: prom/prometheus:v3.1.0
    volumes:
      - ./deploy/prometheus.yml:/etc/prometheus/prometheus.yml:ro
      - ./deploy/alerts.yml:/etc/prometheus/alerts.yml:ro
      - prometheus:/prometheus
    ports: ["127.0.0.1:9090:9090"]
    restart: unless-stopped
    healthcheck: { test: [CMD, wget, -q, --spider, "http://127.0.0.1:9090/-/ready"], interval: 10s }

  grafana:
    image: grafana/grafana:11.4.0
    environment:
      GF_AUTH_ANONYMOUS_ENABLED: "true"
      GF_AUTH_DISABLE_LOGIN_FORM: "true"
      GF_SECURITY_DISABLE_INITIAL_ADMIN_CREATION: "true"
      GF_DASHBOARDS_DEFAULT_HOME_DASHBOARD_PATH: /etc/grafana/dashboards/onparity.json
    volumes:
      - ./deploy/grafana/datasource.yml:/etc/grafana/provisioning/datasources/onparity.yml:ro
      - ./deploy/grafana/provider.yml:/etc/grafana/provisioning/dashboards/onparity.yml:ro
      - ./deploy/grafana/onparity.json:/etc/grafana/dashboards/onparity.json:ro
    ports: ["127.0.0.1:3000:3000"]
    depends_on:
      prometheus: { condition: service_healthy }
    restart: unless-stopped
    healthcheck: { test: [CMD, wget, -q, --spider, "http://127.0.0.1:3000/api/health"], interval: 10s }

secrets:
  members: { file: ./members.toml }

volumes:
  redis:
  archive:
  prometheus:
