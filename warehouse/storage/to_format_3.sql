-- From format 2 to the tables of manifest.sql.
alter table store.inputs add column version varchar;
alter table store.inputs add column replaced_by varchar;
alter table store.pieces add column held_for varchar;

-- Format 2 kept one reading of each content of a path.
update store.inputs set version = left(md5(concat(path, sha256)), 12);
update store.pieces set held_for = 'site' where held;

-- Format 2 could let an extract win a few epochs, so overlaps are decided again.
update store.winners set basis = null;

create table store.comparisons (piece varchar, other_piece varchar, same_recording boolean);

create table store.missing_pieces as select *, null::varchar as path from store.pieces limit 0;
create table store.missing_products as select *, null::varchar as path from store.products limit 0;

alter table store.sites add column magnetic_east_deg double;
alter table store.indices add column kp double[];
