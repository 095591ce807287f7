version: 2

models:
  - name: settings
    description: The one row holds the settings and versions of this warehouse.
    data_tests:
      - grain:
          arguments:
            columns: [format_version]
    columns:
      - name: format_version
        description: Version of the storage format.
      - name: ionograd_version
        description: Version of the program that last built the views.
      - name: profile
        description: default, or classic for GPS with Otsuka's biases.
      - name: systems
        description: Letters of the systems that are read and stored.
      - name: mask_deg
        description: '{{ doc("mask_deg") }}'
      - name: shell_height_km
        description: '{{ doc("shell_height_km") }}'
      - name: step_s
        description: Length of a step, where files are at least this fine.
      - name: pair_distance_km
        description: Longest baseline that makes a pair.
      - name: event_threshold_mm_km
        description: Slant gradient over which samples form events.

  - name: stations
    description: Each row is a station.
    data_tests:
      - grain:
          arguments:
            columns: [station]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: latitude_deg
        description: WGS 84 latitude, the median over the days.
      - name: longitude_deg
        description: WGS 84 longitude, positive east.
      - name: height_m
        description: Height above the ellipsoid.
      - name: dip_latitude_deg
        description: Magnetic dip latitude from IGRF at 400 km, in the station's first year.
      - name: simulated
        description: Whether the data came from the simulator.
      - name: marker
        description: Marker name in the latest header.
      - name: receivers
        description: Receiver types named in the headers.
      - name: first_day
        description: First day with observations.
      - name: last_day
        description: Last day with observations.

  - name: observations
    description: >-
      Each row is one signal of one satellite, at one station and epoch. Where files overlap, one
      counts.
    data_tests:
      - grain:
          arguments:
            columns: [station, gps_time, satellite, signal]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: gps_time
        description: The epoch as the file gives it, in GPS time.
      - name: satellite
        description: Satellite, like G09. S is SBAS and I is NavIC.
      - name: signal
        description: Band and tracking mode as in RINEX 3, like 1C.
      - name: code_m
        description: Pseudorange.
      - name: phase_cycles
        description: Carrier phase.
      - name: strength_dbhz
        description: Signal strength, as the file gives it.
      - name: lost_lock
        description: '{{ doc("lost_lock") }}'

  - name: system_coverage
    description: Each row says what became of the samples of one station, day and system in use.
    data_tests:
      - grain:
          arguments:
            columns: [station, day, system]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: system
        description: '{{ doc("system") }}'
      - name: observed
        description: Satellite-epochs in the files; the sum of the other counts.
      - name: without_signals
        description: Those without code and phase on two known frequencies.
      - name: without_orbit
        description: Those without an orbit.
      - name: too_low
        description: Those under 5 degrees.
      - name: between_steps
        description: Those of a fast file that lie between steps.
      - name: solved
        description: Those in stec.
      - name: withheld
        description: Those that failed a check; station_day_quality.withheld says which.

  - name: files
    description: Each row is an input file or archive member, in one version that is kept.
    data_tests:
      - grain:
          arguments:
            columns: [path, version]
    columns:
      - name: path
        description: Where it was read. An archive's member follows an exclamation mark.
      - name: sha256
        description: Hash of the file on disk; for a member, of its archive.
      - name: kind
        description: observations, navigation, sp3, biases, space_weather or unknown.
      - name: station
        description: The station of an observation file.
      - name: status
        description: loaded, partial, waiting, duplicate, replaced or refused.
      - name: reason
        description: The cause and the remedy, and anything else worth knowing.
      - name: loaded_at
        description: When it was read, in UTC.
      - name: version
        description: Names what the path held when it was read. `forget` takes it.

  - name: station_day_quality
    description: Each row gives the quality of one station-day, to judge which stations to trust.
    data_tests:
      - grain:
          arguments:
            columns: [station, day]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: level_sigma_tecu
        description: RMS levelling error above the mask.
      - name: step_noise_tecu
        description: Scatter of a daytime step in vertical TEC about its neighbours.
      - name: multipath_m
        description: RMS multipath and noise of the first code, above the mask.
      - name: iono_free_noise_m
        description: Typical noise of an ionosphere-free step.
      - name: position_source
        description: header, user or code.
      - name: position_offset_m
        description: Distance from the given position to the one solved from the code.
      - name: note
        description: Anything odd about the day.
      - name: steps
        description: Steps above the mask, whatever their verdict.
      - name: counted_steps
        description: '{{ doc("counted_steps") }}'
      - name: repaired_steps
        description: Steps from which a certain slip was taken out.
      - name: doubtful_steps
        description: Steps left out because they may hold a slip.
      - name: slips
        description: '{{ doc("slips") }}'
      - name: slow_steps
        description: Unbroken steps left out because the pierce point barely moved.
      - name: rejected_fraction
        description: Doubtful steps and slips, over all steps.
      - name: withheld
        description: Why the day, or some of its systems or hours, gives no statistics; else NULL.

  - name: coverage
    description: >-
      Each row says how much of a day a station observed. A day without observations has no row.
    data_tests:
      - grain:
          arguments:
            columns: [station, day]
    columns:
      - name: station
        description: '{{ doc("station") }}'
      - name: day
        description: '{{ doc("day") }}'
      - name: interval_s
        description: The sampling interval that covers most of the day's time.
      - name: epochs_expected
        description: Epochs in a whole day at that interval.
      - name: epochs_present
        description: Epochs in the files.
      - name: observed_fraction
        description: Share of the day that the epochs cover, each for its own interval.
      - name: counted_steps
        description: '{{ doc("counted_steps") }}'
      - name: slips
        description: '{{ doc("slips") }}'

  - name: space_weather
    description: Each row holds the observed indices of one day.
    data_tests:
      - grain:
          arguments:
            columns: [day]
    columns:
      - name: day
        description: UTC date.
      - name: kp_max
        description: '{{ doc("kp_max") }}'
      - name: kp_mean
        description: Mean of the day's eight Kp values.
      - name: ap
        description: Daily Ap index.
      - name: f107_sfu
        description: Observed 10.7 cm solar flux.
      - name: f107_adjusted_sfu
        description: The same, adjusted to 1 AU.
      - name: f107_81_day_sfu
        description: Its centred 81-day mean.
