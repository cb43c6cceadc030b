# Prometheus alert rules.
groups:
  - name: muster
    rules:
      - alert: MusterDown
        expr: sum(muster_ready) == 0 or absent(muster_ready)
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: No instance is ready. Read /readyz, and run muster doctor.
      - alert: MusterInstanceNotReady
        expr: muster_ready == 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is not ready. muster_restore_remaining shows whether it is still restoring."
      - alert: MusterPartitionStuck
        expr: max by (partition, cause) (muster_partition_stuck_seconds) > 0
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} makes no progress: {{ $labels.cause }}. muster doctor has the details and the fix."
      - alert: MusterTransactionLeftOpen
        expr: max by (topic, partition, transactional_id, producer_id) (muster_transaction_open_seconds) > 0
        labels: {severity: critical}
        annotations:
          summary: "Transaction {{ $labels.transactional_id }} of producer {{ $labels.producer_id }} blocks {{ $labels.topic }}-{{ $labels.partition }}. muster doctor says how to end it."
      - alert: MusterThreadsFailing
        expr: increase(muster_thread_failures_total[10m]) > 3
        labels: {severity: warning}
        annotations:
          summary: "Stream threads keep dying on {{ $labels.instance }}. Its log has the error."
      - alert: MusterRebuildIsSlow
        expr: muster_restore_remaining > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Ops wait while {{ $labels.instance }} rebuilds state. It has {{ $value }} records left."
      - alert: MusterStateWasDamaged
        expr: muster_state_rebuilds_total{cause="damaged"} > 0
        labels: {severity: warning}
        annotations:
          summary: "State on {{ $labels.instance }} did not match its root hashes, and was rebuilt. Check its disk, verify the audit logs of the groups that its log names, and restart it."
      - alert: MusterChangelogDamaged
        expr: muster_state_damaged_groups > 0
        labels: {severity: critical}
        annotations:
          summary: "Groups on {{ $labels.instance }} do not match their root hashes even after a rebuild. Its log names them. Restore them from audit files."
      - alert: MusterFallingBehind
        expr: muster_ops_lag > 10000
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has {{ $value }} ops to apply. Add instances, or split the busiest group."
      - alert: MusterLeasesNotExpiring
        expr: muster_group_lease_overdue_seconds > 30
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Jobs of group {{ $labels.group }} are stuck past their leases. Check lag, and that the service can write the ops topic."
      - alert: MusterClocksDisagree
        expr: muster_group_clock_skew_seconds > 0
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "The log time of group {{ $labels.group }} is {{ $value }} s from the broker's clock. Run muster doctor."
      - alert: MusterOpsWaitingForParents
        expr: min_over_time(muster_group_buffered_ops[30m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "Ops of group {{ $labels.group }} wait for parents. The console shows which."
      - alert: MusterTopicChanged
        expr: max(muster_topic_problems) > 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: A topic is missing, has more partitions, or has lost a required setting. Run muster doctor.
      - alert: MusterUnusableRecords
        expr: sum by (fault) (rate(muster_records_rejected_total[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Someone writes {{ $labels.fault }} records to the ops topic. The rejected topic has their offsets."
      - alert: MusterWorkersDown
        expr: sum(muster_workers{status="down"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: Workers have gone quiet or keep failing. muster workers lists them.
      - alert: MusterShedding
        expr: sum by (cause) (rate(muster_http_refused_total[5m])) > 1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "Requests get 429 because of {{ $labels.cause }}."
      - alert: MusterCoordinatorQuiet
        expr: muster_group_coordinator_quiet_seconds > 7 * 86400
        labels: {severity: info}
        annotations:
          summary: "The coordinator of group {{ $labels.group }} has signed nothing for a week. The owner can name another."
