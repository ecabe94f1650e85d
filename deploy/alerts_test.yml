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

  - name: a standby is no fault, and a service that waits on the alarm is not called down
    interval: 1m
    input_series:
      - { series: 'onparity_service_up{service="quote", partition="0", instance="a"}', values: 1x4 }
      - { series: 'onparity_service_up{service="quote", partition="0", instance="b"}', values: 0x4 }
      - { series: 'onparity_service_standby{service="quote", partition="0", instance="b", reason="alarm"}', values: 1x4 }
      - { series: 'onparity_service_up{service="nbbo", partition="0", instance="c"}', values: 0x4 }
      - { series: 'onparity_service_standby{service="nbbo", partition="0", instance="c", reason="copy"}', values: 1 1 1 stale }
      - { series: 'onparity_service_up{service="wheel", partition="0", instance="d"}', values: 0x4 }
      - { series: 'onparity_service_standby{service="wheel", partition="0", instance="d", reason="alarm"}', values: 1x4 }
    alert_rule_test:
      - { eval_time: 2m, alertname: ServiceDown, exp_alerts: [] }
      - eval_time: 2m
        alertname: ServiceHalted
        exp_alerts:
          - exp_labels: { severity: critical, service: wheel, partition: "0" }
            exp_annotations: { summary: "wheel waits for the data-loss alarm to be cleared" }
      - eval_time: 4m
        alertname: ServiceDown
        exp_alerts:
          - exp_labels: { severity: critical, service: nbbo, partition: "0" }
            exp_annotations: { summary: "nbbo is down" }

  - name: the whole exchange
    interval: 1m
    input_series:
      - { series: 'onparity_data_loss_alarm', values: 0 1 1 1 0 }
      - { series: 'onparity_problem{cause="stalled"}', values: 0 1 1 1 0 }
      - { series: 'onparity_problem{cause="unsaved"}', values: 0 1 1 1 0 }
      - { series: 'onparity_problem{cause="full"}', values: 0 1 1 1 0 }
      - { series: 'onparity_problem{cause="behind"}', values: 1x4 }
      - { series: 'onparity_redis_memory_used_bytes{node="a"}', values: 10 90 90 90 10 }
      - { series: 'onparity_redis_memory_limit_bytes{node="a"}', values: 100x4 }
      - { series: 'onparity_redis_memory_used_bytes{node="b"}', values: 90x4 }
      - { series: 'onparity_redis_memory_limit_bytes{node="b"}', values: 0x4 }
      - { series: 'onparity_redis_replicas{node="a"}', values: 1 0 0 0 1 }
      - { series: 'onparity_redis_replicas{node="b"}', values: 1x4 }
      - { series: 'onparity_redis_replicas_required', values: 1x4 }
      - { series: 'onparity_archive_lag_seconds{job="kept"}', values: 6 120 120 120 6 }
      - { series: 'onparity_archive_claimed{job="kept"}', values: 1x4 }
      - { series: 'onparity_archive_lag_seconds{job="none"}', values: 900x4 }
      - { series: 'onparity_archive_claimed{job="none"}', values: 0x4 }
    alert_rule_test:
      - eval_time: 3m
        alertname: DataLost
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "Redis has lost data, and `onparity status` says which" }
      - eval_time: 3m
        alertname: ServiceStalled
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "A service is alive, but reads nothing while entries wait" }
      - eval_time: 3m
        alertname: SnapshotFailing
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "A service cannot save a snapshot, so its input is not trimmed" }
      - eval_time: 3m
        alertname: RedisNotWorking
        exp_alerts:
          - exp_labels: { severity: critical, cause: full }
            exp_annotations: { summary: "Redis is full" }
      - eval_time: 3m
        alertname: RedisNearlyFull
        exp_alerts:
          - exp_labels: { severity: warning, node: a }
            exp_annotations: { summary: "a uses 90% of its maxmemory" }
      - eval_time: 3m
        alertname: ReplicasMissing
        exp_alerts:
          - exp_labels: { severity: critical, node: a }
            exp_annotations: { summary: "a has too few replicas to confirm a write" }
      - eval_time: 3m
        alertname: ArchiveLagging
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The archive is 2m 0s behind" }
      - { eval_time: 4m, alertname: DataLost, exp_alerts: [] }
      - { eval_time: 4m, alertname: ServiceStalled, exp_alerts: [] }
      - { eval_time: 4m, alertname: RedisNotWorking, exp_alerts: [] }
      - { eval_time: 4m, alertname: RedisNearlyFull, exp_alerts: [] }
      - { eval_time: 4m, alertname: ReplicasMissing, exp_alerts: [] }
      - { eval_time: 4m, alertname: ArchiveLagging, exp_alerts: [] }

  - name: the acceptor runs, stops, falls behind on its return, stops again and is retired
    interval: 1m
    input_series:
      - { series: 'onparity_fix_up{instance="a"}', values: 1 0 0 1 1 1 0 0 0 }
      - { series: 'onparity_fix_holding{instance="a"}', values: 1 1 1 1 1 1 1 0 0 }
      - { series: 'onparity_fix_lag_seconds{instance="a"}', values: 0 60 120 90 30 0 0 0 0 }
    alert_rule_test:
      - { eval_time: 50s, alertname: FixDown, exp_alerts: [] }
      - eval_time: 2m
        alertname: FixDown
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "The FIX acceptor is down, and the archive cannot trim what it has yet to read" }
      - { eval_time: 2m, alertname: FixLagging, exp_alerts: [] }
      - { eval_time: 4m, alertname: FixDown, exp_alerts: [] }
      - eval_time: 4m
        alertname: FixLagging
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "The FIX acceptor is 30s behind" }
      - { eval_time: 5m, alertname: FixLagging, exp_alerts: [] }
      - { eval_time: 8m, alertname: FixDown, exp_alerts: [] }

  - name: an exchange without FIX is not at fault
    interval: 1m
    input_series:
      - { series: 'up{job="onparity-fix", instance="fix:9700"}', values: 0x3 }
      - { series: 'onparity_fix_up', values: 0x3 }
      - { series: 'onparity_fix_holding', values: 0x3 }
    alert_rule_test:
      - { eval_time: 3m, alertname: FixDown, exp_alerts: [] }
      - { eval_time: 3m, alertname: ServiceDown, exp_alerts: [] }

  - name: one stalled session is told of for five minutes, and logouts are not
    interval: 1m
    input_series:
      - { series: 'onparity_fix_closed_total{reason="stalled"}', values: 0 0 0 1x7 }
      - { series: 'onparity_fix_closed_total{reason="logout"}', values: 0+1x10 }
    alert_rule_test:
      - { eval_time: 2m, alertname: FixSessionsStalled, exp_alerts: [] }
      - eval_time: 4m
        alertname: FixSessionsStalled
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: A FIX session was cut off for not reading its reports }
      - { eval_time: 9m, alertname: FixSessionsStalled, exp_alerts: [] }

  - name: one death that passes is no alert, and a record that is set aside is one for a while
    interval: 10s
    input_series:
      - { series: 'onparity_problem{cause="dying"}', values: 0 1 0x3 1x6 0x80 }
      - { series: 'onparity_set_aside_records', values: 2x72 3x80 }
    alert_rule_test:
      - { eval_time: 30s, alertname: DyingOnRecord, exp_alerts: [] }
      - eval_time: 2m
        alertname: DyingOnRecord
        exp_alerts:
          - exp_labels: { severity: critical }
            exp_annotations: { summary: "A process keeps dying on one record, and `onparity status` says which" }
      - { eval_time: 3m, alertname: DyingOnRecord, exp_alerts: [] }
      - { eval_time: 11m, alertname: RecordSetAside, exp_alerts: [] }
      - eval_time: 13m
        alertname: RecordSetAside
        exp_alerts:
          - exp_labels: { severity: warning }
            exp_annotations: { summary: "A record was set aside, and `onparity status` lists it" }
      - { eval_time: 23m, alertname: RecordSetAside, exp_alerts: [] }
