{# What `dbt build` makes of our two kinds of model. A load makes the same from the compiled SQL. #}

{# A table macro. `meta.parameters` is its signature. #}
{% materialization table_macro, adapter="duckdb" %}
    {% call statement("main", auto_begin=false) %}
        create or replace macro {{ this }}({{ model.config.meta.parameters }}) as table {{ sql }}
    {% endcall %}
    {{ return({"relations": []}) }}
{% endmaterialization %}


{# Rows that are kept. A model rounds by casting to decimals, and readers see those as doubles. #}
{% materialization stored, adapter="duckdb" %}
    {% set existing = load_cached_relation(this) %}
    {% if existing %}{% do adapter.drop_relation(existing) %}{% endif %}
    {% set columns = run_query("describe " ~ sql) %}
    {% call statement("main") %}
        create table {{ this }} as select
        {% for name, type in columns.select(["column_name", "column_type"]) %}
            "{{ name }}"::{{ "double" if type.startswith("DECIMAL") else type }} as "{{ name }}",
        {% endfor %}
        from ({{ sql }})
    {% endcall %}
    {% do adapter.commit() %}
    {{ return({"relations": [this.incorporate(type="table")]}) }}
{% endmaterialization %}


{# These folders are private. dbt_project.yml can't say so: it does not see a model path's name. #}
{% macro generate_schema_name(custom_schema_name, node) -%}
    {%- set is_private = node.original_file_path.startswith(("staging", "intermediate")) -%}
    {{ "store" if is_private else custom_schema_name or target.schema }}
{%- endmacro %}
