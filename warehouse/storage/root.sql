-- Tells this catalog from any other that a client has attached. See views.stamp_catalog.
create or replace macro store.stamp() as '';

create or replace macro store.refuse_other_folder() as error(
    'This view belongs to an attached warehouse, and would read the files of another. '
    || 'First name its folder, as in: set variable root = ''my-warehouse'';'
);

-- The warehouse's folder, with glob characters made harmless. `connect` names it in variables.
-- Otherwise DuckDB keeps its temporary directory beside the catalog, so the folder is found from
-- any directory and after a move. It names that directory by putting `.tmp` before the first `?`,
-- if the path has one.
create or replace macro store.root() as regexp_replace(
    case
        when getvariable('connected_stamp') = store.stamp() then getvariable('connected_root')
        when getvariable('connected_root') = getvariable('root') then store.refuse_other_folder()
        else coalesce(
            getvariable('root'),
            nullif(parse_dirpath(replace(current_setting('temp_directory'), '.tmp?', '?')), ''),
            '.'
        )
    end,
    '([\[*?])', '[\1]', 'g'
);
