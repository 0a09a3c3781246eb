with errors as (
    select
        residual.area,
        residual.slot_start,
        residual.residual_actual_mw,
        residual.residual_source,
        residual.residual_actual_mw - residual.residual_plan_mw as error_mw,
        exclusion.area is not null as excluded
    from {{ ref("residual_demand") }} as residual
    left join {{ ref("excluded_slots") }} as exclusion
        on residual.area = exclusion.area and residual.slot_start = exclusion.slot_start
)

select
    this.area,
    this.slot_start,
    this.residual_actual_mw,
    this.error_mw,
    this.error_mw - previous.error_mw as step_mw,
    -- least() passes over a NULL, which would turn one error into a persistent one.
    case
        when this.error_mw + previous.error_mw is not null
            then least(this.error_mw, previous.error_mw)
    end as persistent_mw,
    this.residual_source,
    this.excluded,
    coalesce(previous.excluded, false) as follows_excluded
from errors as this
left join errors as previous
    on this.area = previous.area and this.slot_start = previous.slot_start + interval 30 minute
order by this.area, this.slot_start
