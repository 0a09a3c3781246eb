select resource, "timestamp", power_kw, power_kw in (-9999, -99999, -999999) as like_sentinel
from {{ source('raw', 'meter') }}
where abs(power_kw) <= 20000000
