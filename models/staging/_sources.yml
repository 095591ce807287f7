version: 2

sources:
  - name: parquet
    description: >-
      What the readers and the kernels wrote, as views over the live Parquet files. In a worker
      they hold one batch.
    tables:
      - name: observations
        description: Each row is an observation of a distinct input file, also where files overlap.
      - name: stec
        description: >-
          Each row is a sample of levelled and calibrated slant TEC, with the step that ends at it.
      - name: arcs
        description: Each row is an unbroken stretch of phase.
      - name: biases
        description: Each row is a code bias that was taken from the levelled TEC.
      - name: system_days
        description: Each row says what became of one system's samples on a station-day.
      - name: station_days
        description: Each row gives the position, sampling and noise of a station-day.
      - name: map_samples
        description: Each row is the vertical TEC of an IONEX map at one of our pierce points.
      - name: map_days
        description: Each row sums up our vertical TEC less a map's, for one station-day.
      - name: pair_samples
        description: Each row is the difference in slant TEC between two stations, at one sample.
      - name: fronts
        description: Each row is a wall fitted to a pair event.
      - name: bubbles
        description: >-
          Each row is a depletion along a line of sight, under the day on which it is deepest.
      - name: bubble_searches
        description: Each row is a span of a station-day that was searched for bubbles.
      - name: drifts
        description: Each row is the drift of the ionosphere over a station in one hour.
      - name: walls
        description: >-
          Each row is a line of sight's crossing of a wall, with its gradient on the ground.
      - name: wall_watches
        description: Each row is a quarter hour in which a station would have seen a steep wall.

  - name: manifest
    schema: store
    description: The small tables in the catalog that a load keeps.
    tables:
      - name: format
        description: The one row holds the version of the storage format.
      - name: setup
        description: The one row holds the settings.
      - name: inputs
        description: Each row is a file or archive member that was read.
      - name: pieces
        description: Each row is one day of one site's observations in one file.
      - name: winners
        description: Each row names the piece that counts for a station, system and span of time.
      - name: products
        description: >-
          Each row is a file's orbits, biases, maps or indices, with the times that they span.
      - name: solved
        description: Each row gives the position, size and note of a solved station-day.
      - name: failures
        description: Each row is a unit whose job raised an error, and which stays pending.
      - name: withheld
        description: Each row is a unit that failed a data test, and is left out of every table.
      - name: sites
        description: Each row is a station.
      - name: pairs
        description: Each row is two stations within the pair distance.
      - name: indices
        description: Each row holds the space weather of one day.
      - name: user_bounds
        description: Each row is a segment of a bound that a user typed.
