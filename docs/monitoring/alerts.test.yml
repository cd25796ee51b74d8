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

  - name: a full cache that evicts and mostly misses fires, and one that hits, has room or evicts nothing does not
    interval: 1m
    input_series:
      - series: allocator_caching_used_bytes{application="shop", instance="a:8080", pool="values", cache="books"}
        values: 100x40 10x10
      - series: allocator_caching_limit_bytes{application="shop", instance="a:8080", pool="values", cache="books"}
        values: 100x51
      - series: cache_evictions_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="books"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="books", result="miss"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="books", result="hit"}
        values: 0+60x51
      - series: allocator_caching_used_bytes{application="shop", instance="a:8080", pool="values", cache="popular"}
        values: 100x51
      - series: allocator_caching_limit_bytes{application="shop", instance="a:8080", pool="values", cache="popular"}
        values: 100x51
      - series: cache_evictions_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="popular"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="popular", result="miss"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="popular", result="hit"}
        values: 0+6000x51
      - series: allocator_caching_used_bytes{application="shop", instance="a:8080", pool="values", cache="expiring"}
        values: 10x51
      - series: allocator_caching_limit_bytes{application="shop", instance="a:8080", pool="values", cache="expiring"}
        values: 100x51
      - series: cache_evictions_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="expiring"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="expiring", result="miss"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="expiring", result="hit"}
        values: 0+60x51
      - series: allocator_caching_used_bytes{application="shop", instance="a:8080", pool="values", cache="still"}
        values: 100x51
      - series: allocator_caching_limit_bytes{application="shop", instance="a:8080", pool="values", cache="still"}
        values: 100x51
      - series: cache_evictions_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="still"}
        values: 0+0x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="still", result="miss"}
        values: 0+600x51
      - series: cache_gets_total{application="shop", instance="a:8080", cache_manager="cacheManager", cache="still", result="hit"}
        values: 0+60x51
    alert_rule_test:
      - {eval_time: 29m, alertname: SlabpoolCacheThrashing, exp_alerts: []}
      - eval_time: 35m
        alertname: SlabpoolCacheThrashing
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: values, cache: books, severity: warning}
            exp_annotations:
              summary: Cache books on a:8080 is full and misses most reads
              description: The advice at /actuator/allocator/values says whether more memory would help.
      - {eval_time: 42m, alertname: SlabpoolCacheThrashing, exp_alerts: []}

  - name: steady rejections fire, and rare ones do not
    interval: 1m
    input_series:
      - series: allocator_caching_rejections_total{application="shop", instance="a:8080", cache="books", reason="too-large"}
        values: 0+600x25 15000x10
      - series: allocator_caching_rejections_total{application="shop", instance="a:8080", cache="books", reason="no-room"}
        values: 0+5x35
    alert_rule_test:
      - {eval_time: 14m, alertname: SlabpoolCacheRejecting, exp_alerts: []}
      - eval_time: 20m
        alertname: SlabpoolCacheRejecting
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", cache: books, reason: too-large, severity: warning}
            exp_annotations:
              summary: Cache books on a:8080 is turning values away as too-large
              description: Raise the max-size of the cache or of its pool, or cache smaller values.
      - {eval_time: 32m, alertname: SlabpoolCacheRejecting, exp_alerts: []}

  - name: lasting pressure fires, and a short spell does not
    interval: 1m
    input_series:
      - series: allocator_pressure_withheld_bytes{application="shop", instance="a:8080", pool="values"}
        values: 50000000x20 0x5
      - series: allocator_pressure_withheld_bytes{application="shop", instance="b:8080", pool="values"}
        values: 0x10 50000000x8 0x6
    alert_rule_test:
      - {eval_time: 14m, alertname: SlabpoolUnderPressure, exp_alerts: []}
      - eval_time: 16m
        alertname: SlabpoolUnderPressure
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", pool: values, severity: warning}
            exp_annotations:
              summary: Pool values on a:8080 is holding its caches back to fit its container
              description: Give the container more memory, or lower max-size or the heap.
      - {eval_time: 22m, alertname: SlabpoolUnderPressure, exp_alerts: []}

  - name: a container that pressure cannot relieve fires, and a relieved one or a full machine does not
    interval: 1m
    input_series:
      - series: allocator_container_used_bytes{application="shop", instance="a:8080"}
        values: 97x10 91x5
      - series: allocator_container_limit_bytes{application="shop", instance="a:8080"}
        values: 100x16
      - series: allocator_pressure_active{application="shop", instance="a:8080"}
        values: 1x16
      - series: allocator_container_used_bytes{application="shop", instance="b:8080"}
        values: 91x16
      - series: allocator_container_limit_bytes{application="shop", instance="b:8080"}
        values: 100x16
      - series: allocator_pressure_active{application="shop", instance="b:8080"}
        values: 1x16
      - series: allocator_container_used_bytes{application="shop", instance="c:8080"}
        values: 97x16
      - series: allocator_container_limit_bytes{application="shop", instance="c:8080"}
        values: 100x16
      - series: allocator_pressure_active{application="shop", instance="c:8080"}
        values: 0x16
    alert_rule_test:
      - {eval_time: 4m, alertname: SlabpoolContainerNearLimit, exp_alerts: []}
      - eval_time: 6m
        alertname: SlabpoolContainerNearLimit
        exp_alerts:
          - exp_labels: {application: shop, instance: "a:8080", severity: critical}
            exp_annotations:
              summary: The container of a:8080 stays at 97% of its limit
              description: What the pools give back is not enough, and the process may be killed. Give it more memory, or lower the heap.
      - {eval_time: 12m, alertname: SlabpoolContainerNearLimit, exp_alerts: []}
