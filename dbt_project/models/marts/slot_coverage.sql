with counted as (
    {%- for quantity in slot_quantities() %}
    select area, date_trunc('month', slot_start)::date as month, '{{ quantity }}' as quantity,
        count({{ quantity }}) as slot_count
    from {{ ref("slot_inputs") }}
    group by 1, 2
    union all
    {%- endfor %}
    select area, date_trunc('month', slot_start)::date as month, 'residual_actual_mw' as quantity,
        count(residual_actual_mw) as slot_count
    from {{ ref("residual_demand") }}
    group by 1, 2
)

select area, month, quantity, slot_count, slot_count / (48 * day(last_day(month))) as coverage
from counted
where slot_count > 0
order by area, month, quantity
