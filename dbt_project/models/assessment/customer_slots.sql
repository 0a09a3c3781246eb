with readings as (
    select
        customer,
        time_bucket(interval 30 minutes, start) as slot_start,
        minutes,
        energy_kwh,
        precedence,
        minutes in (15, 30) and epoch(start) % (60 * minutes) = 0 as on_grid
    from {{ source('raw', 'customer_energy') }}
    where abs(energy_kwh) <= 10000000 and energy_kwh not in (-9999, -99999, -999999)
),

slots as (
    select
        customer,
        slot_start,
        bool_and(on_grid) as on_grid,
        sum(minutes) as metered_minutes,
        sum(energy_kwh) as total_kwh,
        -- A later file's half hour corrects the quarter hours within it.
        case
            when max(precedence) filter (minutes = 30) > max(precedence) filter (minutes = 15)
                then sum(energy_kwh) filter (minutes = 30)
        end as corrected_kwh
    from readings
    group by all
)

select
    customer,
    slot_start,
    case
        when on_grid and metered_minutes = 30 then total_kwh
        when on_grid then corrected_kwh
    end as energy_kwh,
    not on_grid or (metered_minutes > 30 and corrected_kwh is null) as overlapping
from slots
