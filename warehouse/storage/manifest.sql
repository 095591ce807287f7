-- The private tables of a new catalog. Changing one means a new format version and a migration.
create schema store;

create table store.format (format_version integer);

-- One row for each time that the warehouse was published. `state` is a random name.
create table store.states (number integer, state varchar);

create table store.setup (
    profile varchar,
    systems varchar,
    mask_deg double,
    shell_height_km double,
    step_s integer,
    pair_distance_km double,
    event_threshold_mm_km double,
    ionograd_version varchar,
    project varchar,
    fingerprint varchar
);

-- A file, or a member of an archive. `serial` is the order of arrival.
create table store.inputs (
    serial bigint,
    path varchar,
    member varchar,
    sha256 varchar,
    size_bytes bigint,
    modified_ns bigint,
    recipe varchar,
    kind varchar,
    station varchar,
    outcome varchar,
    reason varchar,
    pieces varchar[],
    products varchar[],
    loaded_at timestamp,
    version varchar,  -- names one reading of one content of the path, with all its members
    replaced_by varchar  -- the later version of the path that counts in its stead
);

-- One day of one site's observations, named by its content. One that is `held` does not count.
create table store.pieces (
    piece varchar,
    station varchar,
    day date,
    marker varchar,
    receiver varchar,
    position_m double[],
    rinex_version double,
    glonass_channels varchar,
    half_cycle_bands varchar,
    simulated boolean,
    interval_s double,
    epochs integer,
    spans struct(system varchar, start_ns bigint, end_ns bigint, dual boolean)[],
    held boolean,
    content_sha256 varchar,  -- of the values; NULL from format 1, where the name holds it
    receiver_serial varchar default '',
    corrected_systems varchar default '',
    value_sum bigint,
    held_for varchar  -- it is from another site or another receiver, or it was replaced
);

-- Whether two pieces of the same time hold one recording. NULL if their phases can't tell.
create table store.comparisons (piece varchar, other_piece varchar, same_recording boolean);

-- Where files overlap, the piece that counts for each system and span. `basis` is a hash of all
-- that the station-day had to choose from.
create table store.winners (
    station varchar,
    day date,
    piece varchar,
    system varchar,
    start_ns bigint,
    end_ns bigint,
    basis varchar
);

-- Where single pieces' codes put their antenna, by the hash of the job. NULL if they can't tell.
create table store.fixes (hash varchar, position_m double[], sigma_m double);

create table store.products (
    product varchar, contents varchar, first_time timestamp, last_time timestamp, simulated boolean
);

-- What was in a file that is missing or damaged. It counts again when the file is back.
create table store.missing_pieces as select *, null::varchar as path from store.pieces limit 0;
create table store.missing_products as select *, null::varchar as path from store.products limit 0;

create table store.units (
    layer varchar, station varchar, day date, tag varchar, hash varchar, part varchar
);

-- A part holds dead rows when fewer units point to it than were written.
create table store.part_files (
    layer varchar,
    relation varchar,
    station varchar,
    year integer,
    part varchar,
    units_written integer,
    path varchar
);

-- Of every part's file and every product.
create table store.checksums (path varchar, size_bytes bigint, sha256 varchar);

-- `hash` covers the model's SQL and its ancestors', and `tests_hash` its layer's data tests.
create table store.stored_models (
    relation varchar, layer varchar, hash varchar, tests_hash varchar
);

-- Units whose job raised an error. They are in no layer, and every load tries them again.
create table store.failures (
    layer varchar, station varchar, day date, tag varchar, error varchar, traceback varchar
);

-- Units that failed a data test of this layer. Their rows are stored, but no view lists them.
create table store.withheld (layer varchar, station varchar, day date, tag varchar, reason varchar);

create table store.retired (path varchar, retired_at timestamp);

create table store.solved (
    station varchar,
    day date,
    simulated boolean,
    latitude_deg double,
    longitude_deg double,
    height_m double,
    samples bigint,
    note varchar,
    withheld varchar,
    user_offset_m double
);

create table store.sites (
    station varchar,
    latitude_deg double,
    longitude_deg double,
    height_m double,
    dip_latitude_deg double,
    simulated boolean,
    marker varchar,
    receivers varchar[],
    first_day date,
    last_day date,
    cluster varchar,
    date_line_turns integer default 0,
    magnetic_east_deg double
);

create table store.pairs (
    station_a varchar,
    station_b varchar,
    baseline_km double,
    baseline_azimuth_deg double,
    reason varchar
);

create table store.indices (
    day date,
    kp_max double,
    kp_mean double,
    ap double,
    f107_sfu double,
    f107_adjusted_sfu double,
    f107_81_day_sfu double,
    kp double[]
);

create table store.user_bounds (
    bound varchar,
    quantity varchar,
    low_elevation_deg double,
    high_elevation_deg double,
    low_mm_km double,
    high_mm_km double,
    source varchar,
    min_width_km double,
    max_width_km double,
    max_speed_m_s double,
    max_depth_m double,
    fast_from_m_s double,
    fast_mm_km double
);
