select
    resource,
    area,
    kind,
    coalesce(baseline, 'plan') as baseline,
    coalesce(gf = 'on', false) as gf,
    coalesce(lfc = 'on', false) as lfc,
    coalesce(edc_cycle_s, 300) as edc_cycle_s,
    coalesce(member, resource) as member,
    coalesce(monitoring = 'offline', false) as offline,
    case when offline then 1 else coalesce(sample_s, 1) end as sample_s,
    coalesce(lfc_delay_s, 120) as lfc_delay_s,
    case when offline then 0 else coalesce(uplink_delay_s, 0) end as uplink_delay_s,
    rated_kw,
    droop_pct,
    coalesce(aggregated, false) as aggregated,
    coalesce(spare_down, false) as spare_down
from {{ source('raw', 'resources') }}
