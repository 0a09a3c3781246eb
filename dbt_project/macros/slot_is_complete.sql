{# Whether a row of telemetry_slots has enough of its samples: never more than fit in a slot. #}
{% macro slot_is_complete() -%}
    (
        step_s > 0
        and sample_count >= least(ceil({{ var("slot_min_percent") }} * 18 / step_s), 1800 // step_s)
    )
{%- endmacro %}
