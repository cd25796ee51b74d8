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
