groups:
  - name: onparity
    rules:
      # A copy that stands by for another shows that the other holds the lease.
      - alert: ServiceDown
        expr: >-
          up{job="onparity"} == 0
          or (max by (service, partition) (onparity_service_up) == 0
              unless on (service, partition) onparity_service_standby == 1)
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "{{ or $labels.service $labels.instance }} is down"

      - alert: ServiceHalted
        expr: >-
          max by (service, partition) (onparity_service_standby{reason="alarm"}) == 1
          unless on (service, partition) onparity_service_up == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.service }} waits for the data-loss alarm to be cleared"

      - alert: ServiceStalled
        expr: max(onparity_problem{cause="stalled"}) == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: A service is alive, but reads nothing while entries wait

      # A kill from elsewhere is cleared as soon as the process gets past the record.
      - alert: DyingOnRecord
        expr: max(onparity_problem{cause="dying"}) == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: A process keeps dying on one record, and `onparity status` says which

      - alert: RecordSetAside
        expr: max(onparity_set_aside_records) > max(onparity_set_aside_records offset 10m)
        labels: { severity: warning }
        annotations:
          summary: A record was set aside, and `onparity status` lists it

      - alert: SnapshotFailing
        expr: max(onparity_problem{cause="unsaved"}) == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: A service cannot save a snapshot, so its input is not trimmed

      - alert: DataLost
        expr: max(onparity_data_loss_alarm) == 1
        labels: { severity: critical }
        annotations:
          summary: Redis has lost data, and `onparity status` says which

      - alert: RedisNotWorking
        expr: max by (cause) (onparity_problem{cause=~"unreachable|demoted|refusing|full"}) == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "Redis is {{ $labels.cause }}"

      - alert: RedisNearlyFull
        expr: >-
          max by (node) (onparity_redis_memory_used_bytes / (onparity_redis_memory_limit_bytes > 0))
          > 0.8
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "{{ $labels.node }} uses {{ $value | humanizePercentage }} of its maxmemory"

      - alert: ReplicasMissing
        expr: min by (node) (onparity_redis_replicas - ignoring (node) group_left onparity_redis_replicas_required) < 0
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: "{{ $labels.node }} has too few replicas to confirm a write"

      - alert: ArchiveLagging
        expr: max(onparity_archive_lag_seconds and onparity_archive_claimed == 1) > 60
        for: 1m
        labels: { severity: warning }
        annotations:
          summary: "The archive is {{ $value | humanizeDuration }} behind"

      # Every service reports these, so they are there when the acceptor's own port is not.
      - alert: FixDown
        expr: max(onparity_fix_holding) == 1 unless max(onparity_fix_up) == 1
        for: 15s
        labels: { severity: critical }
        annotations:
          summary: The FIX acceptor is down, and the archive cannot trim what it has yet to read

      - alert: FixLagging
        expr: max(onparity_fix_lag_seconds and onparity_fix_up == 1) > 10
        for: 30s
        labels: { severity: warning }
        annotations:
          summary: "The FIX acceptor is {{ $value | humanizeDuration }} behind"

      - alert: FixSessionsStalled
        expr: sum(increase(onparity_fix_closed_total{reason="stalled"}[5m])) > 0
        labels: { severity: warning }
        annotations:
          summary: A FIX session was cut off for not reading its reports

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
