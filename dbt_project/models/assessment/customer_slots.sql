with readings as (
    select
        customer,
        time_bucket(interval 30 minutes, start) as slot_start,
        minutes,
        energy_kwh,
        minutes in (15, 30) and epoch(start) % (60 * minutes) = 0 as on_grid
    from {{ source('raw', 'customer_energy') }}
    where abs(energy_kwh) <= 10000000 and energy_kwh not in (-9999, -99999, -999999)
)

select
    customer,
    slot_start,
    case when bool_and(on_grid) and sum(minutes) = 30 then sum(energy_kwh) end as energy_kwh,
    not bool_and(on_grid) or sum(minutes) > 30 as overlapping
from readings
group by all
