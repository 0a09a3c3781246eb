select
    area,
    slot_start,
    date_trunc('month', slot_start)::date as month,
    hour(slot_start) // 3 + 1 as block,
    error_mw,
    case when not follows_excluded then step_mw end as secondary2_mw,
    case when not follows_excluded then persistent_mw end as tertiary1_mw,
    residual_source = 'coarse_telemetry' as from_coarse_telemetry
from {{ ref("slot_errors") }}
where error_mw is not null and not excluded
order by area, slot_start
