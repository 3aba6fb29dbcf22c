# Alert rules for Prometheus. They expect the job that scrapes the nodes to be named "bluelight".
groups:
  - name: bluelight
    rules:
      - alert: BluelightDown
        expr: up{job="bluelight"} == 0 or bluelight_worker_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} or one of its workers does not respond"

      - alert: BluelightEmergencyMessagesDropped
        expr: increase(bluelight_dropped_total{reason=~"emergency_lane_full|by_kernel|by_port"}[5m]) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} drops where an emergency call may be lost: {{ $labels.reason }}"

      - alert: BluelightCallsGoToTheDefaultPsap
        expr: increase(bluelight_located_total{source="default"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has found no PSAP for the place of some calls"

      - alert: BluelightNextHopDown
        expr: bluelight_next_hop_up == 0
        for: 30s
        labels: {severity: critical}
        annotations:
          summary: "The {{ $labels.role }} of {{ $labels.instance }} cannot reach {{ $labels.address }}"

      - alert: BluelightReserveInUse
        expr: bluelight_pool_reserve > 0 and bluelight_pool_in_use > bluelight_pool_capacity - bluelight_pool_reserve
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is using the emergency reserve of its {{ $labels.pool }}"

      - alert: BluelightCallLogIncomplete
        expr: increase(bluelight_dropped_total{reason="call_record"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} has left calls out of its log"

      - alert: BluelightReloadRefused
        expr: increase(bluelight_events_total{event="reload_refused"}[10m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} still runs on its old configuration"

      - alert: BluelightRedisDown
        expr: bluelight_redis_up == 0
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} shares no registrations or references with its siblings"
