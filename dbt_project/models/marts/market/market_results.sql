-- The exchange writes a price of 0 where nothing was awarded.
select
    area,
    product,
    delivery_date,
    block,
    block_minutes,
    delivery_date + to_minutes((block - 1) * block_minutes) as block_start,
    tendered_mw,
    offered_mw,
    awarded_mw,
    round(if(awarded_mw > tendered_mw, 0, tendered_mw - awarded_mw), 3) as shortfall_mw,
    home_awarded_mw,
    supplied_mw,
    offer_count,
    award_count,
    {%- for statistic in ["mean", "max", "min"] %}
    if(awarded_mw = 0, null, {{ statistic }}_price_yen_per_kw) as {{ statistic }}_price_yen_per_kw,
    if(supplied_mw = 0, null, supplied_{{ statistic }}_price_yen_per_kw)
        as supplied_{{ statistic }}_price_yen_per_kw,
    {%- endfor %}
    coalesce(is_final, false) as is_final
from {{ source("raw", "exchange_results") }}
order by delivery_date, product, area, block
