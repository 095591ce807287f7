version: 2

# These run in the test suite, on a warehouse with the default settings. A load runs only data tests.
unit_tests:
  - name: a_step_is_the_change_of_vertical_delay_over_the_distance_on_the_shell
    description: 0.01 degrees is 1.18176 km at 400 km, also across the date line. 1 TECU is 162.41 mm.
    model: steps
    given:
      - input: ref('timed_stec')
        format: csv
        rows: |
          satellite,verdict,step_s,stec_tecu,vtec_tecu,start_stec_tecu,start_slant_factor,ipp_latitude_deg,ipp_longitude_deg,start_ipp_latitude_deg,start_ipp_longitude_deg
          G01,clean,15,22,11,20,2,0.01,0,0,0
          G02,repaired,15,22,11,20,2,0,-179.995,0,179.995
          G03,doubtful,15,22,11,20,2,0.01,0,0,0
          C01,clean,15,22,11,20,2,0.001,0,0,0
          G04,,,22,11,,,0,0,,
    expect:
      rows:
        - {satellite: G01, counted: true, vertical_change_tecu: 1, slant_change_tecu: 2}
        - {satellite: G02, counted: true, vertical_change_tecu: 1, slant_change_tecu: 2}
        - {satellite: G03, counted: false, vertical_change_tecu: 1, slant_change_tecu: 2}
        - {satellite: C01, counted: false, vertical_change_tecu: 1, slant_change_tecu: 2}

  - name: a_night_keeps_its_evening_across_midnight_and_the_date_line
    model: timed_stec
    given:
      - input: ref('stec')
        format: csv
        rows: |
          station,day,gps_time,ipp_longitude_deg
          WEST,2024-02-01,2024-02-01 00:00:18,-45
          WEST,2024-02-01,2024-02-01 06:00:18,-45
          EAST,2003-10-30,2003-10-30 10:00:13,-172.5
      - input: ref('stg_sites')
        rows:
          - {station: WEST, solar_longitude_deg: -45}
          - {station: EAST, solar_longitude_deg: 179}
      - input: ref('seasons')
    expect:
      rows:
        - {station: WEST, local_time_h: 21, night: 2024-01-31, season: march_equinox}
        - {station: WEST, local_time_h: 3, night: 2024-01-31, season: march_equinox}
        - {station: EAST, local_time_h: 22.5, night: 2003-10-30, season: september_equinox}

  - name: a_gradient_on_a_threshold_does_not_exceed_it
    model: gradient_histogram
    given:
      - input: ref('step_gradients')
        rows:
          - {signed_gradient_mm_km: 0}
          - {signed_gradient_mm_km: 390.01}
          - {signed_gradient_mm_km: -400}
          - {signed_gradient_mm_km: -400.01}
    expect:
      rows:
        - {bin: 0, steps: 1}
        - {bin: 40, steps: 2}
        - {bin: 41, steps: 1}

  - name: a_poorly_levelled_or_low_sample_sets_no_maximum
    model: hourly_vtec
    given:
      - input: ref('vtec')
        rows:
          - {vtec_tecu: 40, above_mask: true, well_levelled: true}
          - {vtec_tecu: 90, above_mask: true, well_levelled: false}
          - {vtec_tecu: 80, above_mask: false, well_levelled: true}
    expect:
      rows:
        - {samples: 2, levelled_samples: 1, max_vtec_tecu: 40}

  - name: events_cross_midnight_and_split_on_a_sign_or_a_gap
    model: event_samples
    given:
      - input: ref('steep_steps')
        format: csv
        rows: |
          station,satellite,gps_time,step_s,slant_mm_km
          BELE,G01,2024-01-10 23:59:45,15,300
          BELE,G01,2024-01-11 00:01:45,15,250
          BELE,G01,2024-01-11 00:02:00,15,-250
          BELE,G01,2024-01-11 00:04:15,15,-250
      - input: ref('steep_pair_samples')
        format: csv
        rows: |
          station,other_station,satellite,gps_time,slant_mm_km
          BELE,CHPI,G01,2024-01-11 00:00:00,
          BELE,CHPI,G01,2024-01-11 00:00:30,
    expect:
      rows:
        - {event_id: BELE-G01-20240110T235945, unresolved: false}
        - {event_id: BELE-G01-20240110T235945, unresolved: false}
        - {event_id: BELE-G01-20240111T000200, unresolved: false}
        - {event_id: BELE-G01-20240111T000415, unresolved: false}
        - {event_id: BELE-CHPI-G01-20240111T000000, unresolved: true}
        - {event_id: BELE-CHPI-G01-20240111T000000, unresolved: true}

  - name: the_checks_speak_against_a_slip_and_an_offset
    model: event_spans
    given:
      - input: ref('event_samples')
        format: csv
        rows: |
          event_id,method,unresolved,gps_time,amount_tecu,mismatch_tecu,code_error_before_tecu,code_error_tecu,code_sigma_tecu,at_arc_edge
          wall,time_step,false,2024-01-10 01:00:00,4,0.1,1,1.5,0.5,
          slip,time_step,false,2024-01-10 01:00:00,4,3.9,1,-3,0.5,
          noisy,time_step,false,2024-01-10 01:00:00,4,,1,-3,3,
          offset,pair,false,2024-01-10 01:00:00,4,,,-4,0.5,false
          offset,pair,false,2024-01-10 01:00:30,4.1,,,-4,0.5,true
    expect:
      format: csv
      rows: |
        event_id,third_frequency_agrees,code_carrier_agrees,constant_offset
        wall,true,true,
        slip,false,false,
        noisy,,,
        offset,,false,true

  - name: a_night_without_enough_data_is_never_quiet
    model: judged_nights
    given:
      - input: ref('night_parts')
        format: csv
        rows: |
          station,night,observed_windows,disturbed_windows
          BELE,2024-01-10,24,2
          BELE,2024-01-10,60,1
          BELE,2024-01-11,84,0
          BELE,2024-01-13,30,0
      - input: ref('seasons')
    expect:
      rows:
        - {night: 2024-01-10, state: disturbed}
        - {night: 2024-01-11, state: quiet}
        - {night: 2024-01-12, state: unobserved}
        - {night: 2024-01-13, state: unobserved}
