global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  # The services' own ports have all that the gateway's /metrics has, and ask for no token.
  # Under `onparity up`, the one target is the gateway instead: see docs/monitoring.md.
  - job_name: onparity
    static_configs:
      - targets: [quote:9700, nbbo:9700, allocation:9700, wheel:9700, performance:9700]

  # A job of its own, since FIX is optional and ServiceDown is for the job above.
  - job_name: onparity-fix
    static_configs:
      - targets: [fix:9700]
