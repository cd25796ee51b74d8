groups:
  - name: slabpool
    rules:
      - alert: SlabpoolNearLimit
        expr: allocator_memory_used_bytes / allocator_memory_max_bytes > 0.9
        for: 5m
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} is at {{ $value | humanizePercentage }} of its limit
          description: Raise max-size, or look for blocks that are never freed.

      - alert: SlabpoolWastingMemory
        expr: allocator_memory_waste_ratio > 0.5 and allocator_memory_waste_ratio * allocator_memory_committed_bytes > 64 * 1024 * 1024
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has no block in {{ $value | humanizePercentage }} of its memory
          description: Make long-lived blocks movable, look for pins that stay open, or shorten release-delay.

      - alert: SlabpoolExhausted
        expr: increase(allocator_exhaustions_total[5m]) > 0
        labels:
          severity: critical
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has turned requests away
          description: The pool was at its limit. Raise max-size, or let callers wait with a timeout.

      - alert: SlabpoolLeaking
        expr: increase(allocator_leaks_total[1h]) > 0
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has lost leases that were never closed
          description: The application's log shows where they were allocated.

      - alert: SlabpoolHandlesRejected
        expr: increase(allocator_handles_rejected_handles_total[15m]) > 0
        labels:
          severity: critical
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} has rejected handles
          description: A block was freed twice or used after its free. Set leak-detection to full to see where.

      - alert: SlabpoolCacheThrashing
        expr: |
          allocator_caching_used_bytes / allocator_caching_limit_bytes > 0.9
          and on (job, instance, cache) rate(cache_evictions_total{cache_manager="cacheManager"}[5m]) > 1
          and on (job, instance, cache)
            rate(cache_gets_total{cache_manager="cacheManager", result="miss"}[5m])
            > ignoring (result) rate(cache_gets_total{cache_manager="cacheManager", result="hit"}[5m])
        for: 30m
        labels:
          severity: warning
        annotations:
          summary: Cache {{ $labels.cache }} on {{ $labels.instance }} is full and misses most reads
          description: The advice at /actuator/allocator/{{ $labels.pool }} says whether more memory would help.

      - alert: SlabpoolCacheRejecting
        expr: rate(allocator_caching_rejections_total[5m]) > 1
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Cache {{ $labels.cache }} on {{ $labels.instance }} is turning values away as {{ $labels.reason }}
          description: Raise the max-size of the cache or of its pool, or cache smaller values.

      - alert: SlabpoolUnderPressure
        expr: allocator_pressure_withheld_bytes > 1024 * 1024
        for: 15m
        labels:
          severity: warning
        annotations:
          summary: Pool {{ $labels.pool }} on {{ $labels.instance }} is holding its caches back to fit its container
          description: Give the container more memory, or lower max-size or the heap.

      - alert: SlabpoolContainerNearLimit
        expr: allocator_container_used_bytes / allocator_container_limit_bytes > 0.95 and allocator_pressure_active == 1
        for: 5m
        labels:
          severity: critical
        annotations:
          summary: The container of {{ $labels.instance }} stays at {{ $value | humanizePercentage }} of its limit
          description: What the pools give back is not enough, and the process may be killed. Give it more memory, or lower the heap.
