select
    product,
    resource_kind,
    delivery_date,
    block,
    block_minutes,
    awarded_mw,
    awarded_mw / nullif(sum(awarded_mw) over (partition by product, delivery_date, block), 0)
        as awarded_share,
    award_count,
    {%- for statistic in ["mean", "max", "min"] %}
    if(awarded_mw = 0, null, {{ statistic }}_price_yen_per_kw) as {{ statistic }}_price_yen_per_kw,
    {%- endfor %}
    coalesce(is_final, false) as is_final
from {{ source("raw", "exchange_kind_results") }}
order by delivery_date, product, block, resource_kind
