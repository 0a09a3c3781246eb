select resource, "timestamp", power_kw
from {{ source('raw', 'meter') }}
where abs(power_kw) <= 20000000 and power_kw not in (-9999, -99999, -999999)
