global:
  scrape_interval: 5s
  evaluation_interval: 5s

rule_files:
  - alerts.yml

scrape_configs:
  # Under `onparity up`, the one target is the gateway instead: 127.0.0.1:8700.
  - job_name: onparity
    static_configs:
      - targets: [quote:9700, nbbo:9700, allocation:9700, wheel:9700, performance:9700]
