# promtool test rules deploy/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 5s

tests:
  - interval: 1m
    input_series:
      - { series: 'up{job="onparity", instance="nbbo:9700"}', values: 1 0 0 1 1 1 1 }
      - { series: 'onparity_service_up{service="wheel", partition="0"}', values: 1 0 0 1 1 1 1 }
      - { series: 'onparity_lag_events{service="quote", partition="0"}', values: 9 60000 60000 0 0 0 0 }
      - { series: 'onparity_market_reliable{market="CBOE", partition="0"}', values: 1 0 0 1 1 1 1 }
      - { series: 'onparity_market_reliable{market="CBOE", partition="1"}', values: 1x6 }
      - { series: 'onparity_occ_share_ratio{class="ABC"}', values: 0.08x6 }
      - { series: 'onparity_occ_share_ratio{class="XYZ"}', values: 0.12x6 }
      - { series: 'onparity_occ_share_threshold_ratio{class="ABC"}', values: 0.1x6 }
      - { series: 'onparity_occ_share_threshold_ratio{class="XYZ"}', values: 0.1x6 }
    alert_rule_test:
      - eval_time: 2m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, job: onparity, instance: "nbbo:9700" }
            exp_annotations: { summary: "nbbo:9700 is down" }
          - exp_labels: { severity: critical, service: wheel, partition: "0" }
            exp_annotations: { summary: wheel is down }
      - eval_time: 2m
        alertname: ServiceLagging
        exp_alerts:
          - exp_labels: { severity: warning, service: quote, partition: "0" }
            exp_annotations: { summary: quote is 60000 events behind }
      - eval_time: 2m30s
        alertname: MarketUnreliable
        exp_alerts:
          - exp_labels: { severity: warning, market: CBOE }
            exp_annotations: { summary: CBOE is left out of the NBBO }
      - eval_time: 6m
        alertname: ShareUnderThreshold
        exp_alerts:
          - exp_labels: { severity: info, class: ABC }
            exp_annotations: { summary: ABC has 8% of its OCC volume }
      - { eval_time: 4m, alertname: ServiceDown, exp_alerts: [] }
      - { eval_time: 4m, alertname: ServiceLagging, exp_alerts: [] }
      - { eval_time: 4m, alertname: MarketUnreliable, exp_alerts: [] }
      - { eval_time: 4m, alertname: ShareUnderThreshold, exp_alerts: [] }
