version: 2

models:
  - name: reviews
    description: Each row is a review, current or not, with the event that it belongs to now.
    data_tests:
      - grain:
          arguments:
            columns: [review_id, event_id]
    columns:
      - name: review_id
        description: Name of the review's file in user/reviews.
      - name: event_id
        description: The event that the review overlaps now; NULL if none.
      - name: verdict
        description: accepted or rejected.
      - name: note
        description: The reviewer's words.
      - name: reviewer
        description: Who reviewed.
      - name: reviewed_at
        description: When, in UTC.
      - name: state
        description: current, superseded, conflicting, orphaned or unreadable.
      - name: reviewed_event_id
        description: The event's id at the time of the review.
      - name: method
        description: '{{ doc("method") }}'
      - name: station
        description: '{{ doc("station") }}'
      - name: other_station
        description: '{{ doc("other_station") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: start_time
        description: Start of the reviewed interval, in GPS time.
      - name: end_time
        description: End of the reviewed interval, in GPS time.

  - name: events
    description: >-
      Each row is a run of samples of one sign over the event threshold on one line of sight, from 5
      degrees up. Place and time are those of the peak. A check is NULL where it cannot tell.
    data_tests:
      - grain:
          arguments:
            columns: [event_id]
    columns:
      - name: event_id
        description: '{{ doc("event_id") }}'
      - name: episode_id
        description: Shared by a cluster's events until half an hour passes without one.
      - name: method
        description: '{{ doc("method") }}'
      - name: station
        description: '{{ doc("station") }}'
      - name: other_station
        description: '{{ doc("other_station") }}'
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: start_time
        description: GPS time of the first sample.
      - name: end_time
        description: GPS time of the last sample.
      - name: peak_time
        description: '{{ doc("peak_time") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: night
        description: '{{ doc("night") }}'
      - name: season
        description: '{{ doc("season") }}'
      - name: local_time_h
        description: '{{ doc("local_time_h") }}'
      - name: peak_slant_mm_km
        description: >-
          The steepest slant gradient, signed; NULL where unresolved. To find the steepest events,
          order by slant_gradient_mm_km.
      - name: peak_vertical_mm_km
        description: The vertical gradient of that sample, signed.
      - name: delay_m
        description: >-
          Slant L1 delay gained over a time-step event, or a pair event's mean difference.
      - name: elevation_deg
        description: '{{ doc("elevation_deg") }}'
      - name: ipp_latitude_deg
        description: '{{ doc("ipp_latitude_deg") }}'
      - name: ipp_longitude_deg
        description: '{{ doc("ipp_longitude_deg") }}'
      - name: baseline_km
        description: Ground distance between the stations of a pair event.
      - name: step_s
        description: Length of a time-step event's steps.
      - name: samples
        description: '{{ doc("samples") }}'
      - name: unresolved
        description: True where a pair's offset is unknown and there are signs of a wall.
      - name: repaired_steps
        description: Check. Samples from which a slip was taken out.
      - name: rejected_steps_nearby
        description: Check. Doubtful steps and slips on its lines of sight within two minutes.
      - name: third_frequency_agrees
        description: Check. A third frequency shows the same steps, within 30% of the peak.
      - name: code_carrier_agrees
        description: Check. Code minus carrier shows the same delay, within 50%.
      - name: constant_offset
        description: >-
          Check. True if a pair event is flat and reaches its arc's edge, as an offset would.
      - name: other_satellites
        description: Check. Other satellites with an event at this station within 30 minutes.
      - name: other_stations
        description: >-
          Check. Other stations of the cluster with an event on this satellite within 30 minutes.
          Those that a fault of one of this event's own receivers would explain are not counted.
      - name: review
        description: unreviewed, accepted, rejected or conflicting.
      - name: solar_flare
        description: >-
          True if the peak lies in a solar flare, which changes TEC in time and not in space. False
          for a resolved pair event, because a flare cancels between two stations.
      - name: slant_gradient_mm_km
        description: Size of the steepest slant gradient, without its sign; NULL where unresolved.

  - name: fronts
    description: >-
      Each row describes the wall behind a resolved pair event. Values are NULL, with a reason,
      where the stations can't tell.
    data_tests:
      - grain:
          arguments:
            columns: [event_id]
    columns:
      - name: event_id
        description: '{{ doc("event_id") }}'
      - name: station
        description: '{{ doc("station") }}'
      - name: other_station
        description: The pair's second station.
      - name: satellite
        description: '{{ doc("satellite") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: peak_time
        description: '{{ doc("peak_time") }}'
      - name: stations
        description: The stations whose traces gave the fit.
      - name: speed_m_s
        description: Speed of the wall along its normal, on the shell.
      - name: speed_sigma_m_s
        description: Standard error of the speed.
      - name: direction_deg
        description: Where the wall moves to, clockwise from north.
      - name: direction_sigma_deg
        description: Standard error of the direction.
      - name: width_km
        description: Width of the wall.
      - name: width_sigma_km
        description: Standard error of the width.
      - name: depth_m
        description: Slant L1 delay across the wall.
      - name: depth_sigma_m
        description: Standard error of the depth.
      - name: reason
        description: Why values are NULL.
