{# A view whose every column has a comment. #}
{% materialization documented_view, adapter="duckdb" %}
    {% call statement("main", auto_begin=false) %}
        create or replace view {{ portable(this) }} as {{ portable(sql) }}
    {% endcall %}
    {{ comment_on_view() }}
    {{ return({"relations": []}) }}
{% endmaterialization %}


{# A table macro. `meta.parameters` is its signature. #}
{% materialization table_macro, adapter="duckdb" %}
    {% call statement("main", auto_begin=false) %}
        create or replace macro {{ portable(this) }}({{ model.config.meta.parameters }})
        as table {{ portable(sql) }};
        comment on macro table {{ portable(this) }} is {{ text(model.description) }}
    {% endcall %}
    {{ return({"relations": []}) }}
{% endmaterialization %}


{#
    The batch's rows go to Parquet, one file per station and year, under a view that reads
    `store.read_<name>()`. Here that macro lists the batch; before publishing, the load points it at
    all files. Decimals are stored as integers, which pack well and add exactly, and shown as doubles.
#}
{% materialization stored, adapter="duckdb" %}
    {% set name = this.identifier %}
    {% set batch = env_var("IONOGRAD_BATCH") %}
    {% call statement("shape", fetch_result=true, auto_begin=false) %}
        create or replace table store.shape_{{ name }} as from ({{ sql }}) limit 0;
        delete from store.stored_models where relation = '{{ name }}';
        insert into store.stored_models values ('{{ name }}', '{{ model.config.meta.layer }}');
        select name, type from pragma_table_info('store.shape_{{ name }}')
    {% endcall %}
    {% call statement("main", fetch_result=true, auto_begin=false) %}
        copy (select *, year(day) as year from ({{ sql }})) to 'data/{{ name }}' (
            format parquet, partition_by (station, year), filename_pattern '{{ batch }}_{i}',
            overwrite_or_ignore, parquet_version v2, compression zstd,
            dictionary_size_limit 256, write_bloom_filter false
        )
    {% endcall %}
    {% call statement("view", auto_begin=false) %}
        create or replace macro store.read_{{ name }}() as table
        {% if load_result("main").data[0][0] > 0 %}
            from read_parquet(
                'data/{{ name }}/*/*/{{ batch }}_*.parquet',
                hive_partitioning = true, hive_types = {'station': 'varchar', 'year': 'integer'}
            );
        {% else %}
            from store.shape_{{ name }};
        {% endif %}
        create or replace view {{ portable(this) }} as select
        {% for column, type in load_result("shape").data %}
            "{{ column }}"::{{ "double" if type.startswith("DECIMAL") else type }} as "{{ column }}",
        {% endfor %}
        from store.read_{{ name }}()
    {% endcall %}
    {{ comment_on_view() }}
    {{ return({"relations": []}) }}
{% endmaterialization %}


{# Without the catalog's name, which changes on publishing and under ATTACH. #}
{% macro portable(sql) %}{{ (sql | string).replace('"' ~ target.database ~ '".', "") }}{% endmacro %}


{% macro text(words) %}'{{ words.strip().replace("'", "''") }}'{% endmacro %}


{# A public column takes its model's own description, or else the glossary's. #}
{% macro comment_on_view() %}
    {% if this.schema == target.schema %}
        {% set meanings = glossary() %}
        {% call statement("columns", fetch_result=true, auto_begin=false) %}
            select column_name from duckdb_columns()
            where schema_name = '{{ this.schema }}' and table_name = '{{ this.identifier }}'
        {% endcall %}
        {% call statement("comments", auto_begin=false) %}
            comment on view {{ portable(this) }} is {{ text(model.description) }};
            {% for (column,) in load_result("columns").data %}
                {% set own = model.columns.get(column, {}).get("description") %}
                {% if not own and column not in meanings %}
                    {{ exceptions.raise_compiler_error("Describe the column " ~ column) }}
                {% endif %}
                comment on column {{ portable(this) }}."{{ column }}"
                is {{ text(own or meanings[column]) }};
            {% endfor %}
        {% endcall %}
    {% endif %}
{% endmacro %}


{% macro generate_schema_name(custom_schema_name, node) -%}
    {{ custom_schema_name or target.schema }}
{%- endmacro %}
