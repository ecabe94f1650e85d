# Gives the gateway the logins in members.toml. See docs/monitoring.md.
#   docker compose -f docker-compose.yml -f deploy/members.yml up
services:
  gateway:
    environment:
      ONPARITY_MEMBERS: /run/secrets/members
    secrets: [members]
