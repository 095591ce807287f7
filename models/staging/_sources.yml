version: 2

sources:
  - name: parquet
    description: >-
      What the readers and the kernels wrote, as views over the live Parquet files. In a worker
      they hold one batch.
    tables:
      - name: observations
        description: Every distinct input file's observations, also where files overlap.
      - name: stec
        description: Levelled and calibrated slant TEC, with the step that ends at each sample.
      - name: arcs
        description: Unbroken stretches of phase.
      - name: biases
        description: The code biases that were taken from the levelled TEC.
      - name: system_days
        description: What became of each system's samples.
      - name: station_days
        description: Position, sampling and noise of each station-day.
      - name: map_samples
        description: The vertical TEC of IONEX maps at our pierce points.
      - name: map_days
        description: Our vertical TEC less the maps', summed up by station-day.
      - name: pair_samples
        description: The difference in slant TEC between two stations.
      - name: fronts
        description: Walls fitted to pair events.
      - name: bubbles
        description: Depletions along lines of sight, each under the day on which it is deepest.
      - name: bubble_searches
        description: The spans of each station-day that were searched for bubbles.
      - name: drifts
        description: The drift of the ionosphere over a station, hour by hour.
      - name: walls
        description: Crossings of walls by lines of sight, with their gradients on the ground.
      - name: wall_watches
        description: The quarter hours in which a station would have seen a steep wall.

  - name: manifest
    schema: store
    description: The small tables in the catalog that a load keeps.
    tables:
      - name: format
        description: The version of the storage format.
      - name: setup
        description: The settings.
      - name: inputs
        description: Each file or archive member that was read.
      - name: pieces
        description: One day of one site's observations in one file.
      - name: winners
        description: The piece that counts for each station, system and span of time.
      - name: products
        description: The orbits, biases and indices of each file, with the times that they span.
      - name: solved
        description: Position, size and note of each solved station-day.
      - name: failures
        description: Units whose job raised an error. They stay pending.
      - name: withheld
        description: Units that failed a data test, and are left out of every table.
      - name: sites
        description: The stations.
      - name: pairs
        description: Every two stations within the pair distance.
      - name: indices
        description: Space weather.
      - name: user_bounds
        description: The bounds that users typed.
