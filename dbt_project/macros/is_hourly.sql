{# Whether any of these columns of slot_inputs holds an hourly value. #}
{% macro is_hourly(columns) -%}
    coalesce(list_has_any(slot.hourly_columns, {{ columns }}), false)
{%- endmacro %}
