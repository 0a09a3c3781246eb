select
    resource,
    area,
    kind,
    coalesce(baseline, 'plan') as baseline,
    coalesce(gf = 'on', false) as gf,
    coalesce(lfc = 'on', false) as lfc,
    coalesce(edc_cycle_s, 300) as edc_cycle_s
from {{ source('raw', 'resources') }}
