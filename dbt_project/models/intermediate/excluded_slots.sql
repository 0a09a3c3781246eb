-- A slot that an exclusion touches at all is left out whole. Only slots that have data are listed.
with measured as (
    select area, slot_start from {{ ref("stg_slots") }}
    union
    select area, slot_start from {{ source("marts", "telemetry_slots") }}
)

select distinct measured.area, measured.slot_start
from measured
inner join {{ ref("stg_exclusions") }} as exclusion
    on measured.area = exclusion.area
    and measured.slot_start < exclusion.end_time
    and measured.slot_start + interval 30 minute > exclusion.start_time
    and exclusion.start_time < exclusion.end_time
