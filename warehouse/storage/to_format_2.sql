-- From format 1 to format 2.
drop macro if exists store.read_paired_stec;

alter table store.stored_models add column hash varchar;
alter table store.stored_models add column tests_hash varchar;
alter table store.pieces add column content_sha256 varchar;
alter table store.pieces add column receiver_serial varchar default '';
alter table store.pieces add column corrected_systems varchar default '';
alter table store.user_bounds add column min_width_km double;
alter table store.user_bounds add column max_width_km double;
alter table store.user_bounds add column max_speed_m_s double;
alter table store.user_bounds add column max_depth_m double;
alter table store.user_bounds add column fast_from_m_s double;
alter table store.user_bounds add column fast_mm_km double;
alter table store.pieces add column value_sum bigint;
alter table store.winners add column basis varchar;
alter table store.solved add column withheld varchar;
alter table store.solved add column user_offset_m double;
alter table store.sites add column date_line_turns integer default 0;

create table store.fixes (hash varchar, position_m double[], sigma_m double);

create table store.states (number integer, state varchar);

-- A file gets its checksum once its contents are verified.
create table store.checksums (path varchar, size_bytes bigint, sha256 varchar);

create table store.failures (
    layer varchar, station varchar, day date, tag varchar, error varchar, traceback varchar
);

create table store.withheld (layer varchar, station varchar, day date, tag varchar, reason varchar);

-- Format 1 took a day whose solver raised an error for a finished, empty one.
insert into store.failures
select 'station', station, day, '', failure, failure from store.solved where failure is not null;
delete from store.units using store.failures
where units.layer = 'station' and units.station = failures.station and units.day = failures.day;
delete from store.solved where failure is not null;
alter table store.solved drop column failure;

-- Format 1 kept only the bias block of an IONEX file, and no sign of its format but its name.
update store.inputs
set reason = concat_ws(
    ' ',
    if(reason like '%does not use IONEX maps%', null, reason),
    if(
        reason like '%IONEX%' or regexp_matches(path || member, '\.(\d\di|inx|ionex)\b[^/]*$', 'i'),
        'Release 0.1.0 did not read its maps. Load it again for map_comparison.',
        'If it is IONEX, release 0.1.0 did not read its maps. Load it again for map_comparison.'
    )
)
where kind = 'biases' and outcome in ('read', 'partial') and (
    reason like '%IONEX%'
    or not regexp_matches(if(member = '', path, member), '\.(dcb|bia|bsx|snx)\b[^/]*$', 'i')
);
