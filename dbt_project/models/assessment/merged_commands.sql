with both_forms as (
    select resource, "timestamp", coalesce(target_kw, command_kw) as kw, false as absolute
    from {{ source('raw', 'commands') }}

    union all

    select resource, "timestamp", output_command_kw, true
    from {{ source('raw', 'output_commands') }}
)

select
    resource,
    "timestamp",
    case when count(*) = 1 then min(kw) end as kw,
    bool_and(absolute) as absolute
from both_forms
group by all
