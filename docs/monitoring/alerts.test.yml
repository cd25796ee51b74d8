# promtool test rules alerts.test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: five minutes above 90% fire, and a spike or a busy pool does not
    interval: 1m
    input_series:
      - series: allocator_memory_used_bytes{application="shop", instance="a:8080", pool="orders"}
        values: 950x10 100x5
      - series: allocator_memory_used_bytes{application="shop", instance="a:8080", pool="spiky"}
        values: 100 990 990 990 100x12
      - series: allocator_memory_used_bytes{application="shop", instance="a:8080", pool="busy"}
        values: 890x16
      - series: allocator_memory_max_bytes{application="shop", instance="a:8080", pool="orders"}
        values: 1000x16
      - series: allocator_memory_max_bytes{application="shop", instance="a:8080", pool="spiky"}
        values: 1000x16
      - series: allocator_memory_max_bytes{application="shop", instance="a:8080", pool="busy"}
        values: 1000x16
    alert_rule_test:
      - {eval_time: 3m, alertname: SlabpoolNearLimit, exp_alerts: []}
      - eval_time: 6m
        alertname: SlabpoolNearLimit
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: orders, severity: warning}
            exp_annotations:
              summary: Pool orders on a:8080 is at 95% of its limit
              description: Raise max-size, or look for blocks that are never freed.
      - {eval_time: 12m, alertname: SlabpoolNearLimit, exp_alerts: []}

  - name: half an hour of waste fires, and a burst or a small pool does not
    interval: 1m
    input_series:
      - series: allocator_memory_waste_ratio{application="shop", instance="a:8080", pool="orders"}
        values: 0.9x35 0.1x5
      - series: allocator_memory_waste_ratio{application="shop", instance="a:8080", pool="bursty"}
        values: 0.9x10 0.1x30
      - series: allocator_memory_waste_ratio{application="shop", instance="a:8080", pool="small"}
        values: 0.9x41
      - series: allocator_memory_committed_bytes{application="shop", instance="a:8080", pool="orders"}
        values: 300000000x41
      - series: allocator_memory_committed_bytes{application="shop", instance="a:8080", pool="bursty"}
        values: 300000000x41
      - series: allocator_memory_committed_bytes{application="shop", instance="a:8080", pool="small"}
        values: 1000000x41
    alert_rule_test:
      - {eval_time: 20m, alertname: SlabpoolWastingMemory, exp_alerts: []}
      - eval_time: 32m
        alertname: SlabpoolWastingMemory
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: orders, severity: warning}
            exp_annotations:
              summary: Pool orders on a:8080 has no block in 90% of its memory
              description: Make long-lived blocks movable, look for pins that stay open, or shorten release-delay.
      - {eval_time: 38m, alertname: SlabpoolWastingMemory, exp_alerts: []}

  - name: an exhaustion fires for 5 minutes, and an old count or a restart does not
    interval: 1m
    input_series:
      - series: allocator_exhaustions_total{application="shop", instance="a:8080", pool="orders"}
        values: 0x4 1x10
      - series: allocator_exhaustions_total{application="shop", instance="a:8080", pool="restarted"}
        values: 7x4 0x10
    alert_rule_test:
      - {eval_time: 4m, alertname: SlabpoolExhausted, exp_alerts: []}
      - eval_time: 8m
        alertname: SlabpoolExhausted
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: orders, severity: critical}
            exp_annotations:
              summary: Pool orders on a:8080 has turned requests away
              description: The pool was at its limit. Raise max-size, or let callers wait with a timeout.
      - {eval_time: 11m, alertname: SlabpoolExhausted, exp_alerts: []}

  - name: a leak fires for 60 minutes, and an old count or a restart does not
    interval: 1m
    input_series:
      - series: allocator_leaks_total{application="shop", instance="a:8080", pool="orders"}
        values: 0x4 1x65
      - series: allocator_leaks_total{application="shop", instance="a:8080", pool="restarted"}
        values: 7x4 0x65
    alert_rule_test:
      - {eval_time: 4m, alertname: SlabpoolLeaking, exp_alerts: []}
      - eval_time: 63m
        alertname: SlabpoolLeaking
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: orders, severity: warning}
            exp_annotations:
              summary: Pool orders on a:8080 has lost leases that were never closed
              description: The application's log shows where they were allocated.
      - {eval_time: 66m, alertname: SlabpoolLeaking, exp_alerts: []}

  - name: a rejected handle fires for 15 minutes, and an old count or a restart does not
    interval: 1m
    input_series:
      - series: allocator_handles_rejected_handles_total{application="shop", instance="a:8080", pool="orders"}
        values: 0x4 1x20
      - series: allocator_handles_rejected_handles_total{application="shop", instance="a:8080", pool="restarted"}
        values: 7x4 0x20
    alert_rule_test:
      - {eval_time: 4m, alertname: SlabpoolHandlesRejected, exp_alerts: []}
      - eval_time: 18m
        alertname: SlabpoolHandlesRejected
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: orders, severity: critical}
            exp_annotations:
              summary: Pool orders on a:8080 has rejected handles
              description: A block was freed twice or used after its free. Set leak-detection to full to see where.
      - {eval_time: 21m, alertname: SlabpoolHandlesRejected, exp_alerts: []}
