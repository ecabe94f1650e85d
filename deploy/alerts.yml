groups:
  - name: onparity
    rules:
      - alert: ServiceDown
        expr: up{job="onparity"} == 0 or max by (service, partition) (onparity_service_up) == 0
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "{{ or $labels.service $labels.instance }} is down"

      - alert: ServiceLagging
        expr: max by (service, partition) (onparity_lag_events) > 50000
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.service }} is {{ $value }} events behind"

      - alert: MarketUnreliable
        expr: min by (market) (onparity_market_reliable) == 0
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.market }} is left out of the NBBO"

      - alert: ShareUnderThreshold
        expr: >-
          max by (class) (onparity_occ_share_ratio)
          < max by (class) (onparity_occ_share_threshold_ratio)
        for: 5m
        labels: { severity: info }
        annotations:
          summary: "{{ $labels.class }} has {{ $value | humanizePercentage }} of its OCC volume"
