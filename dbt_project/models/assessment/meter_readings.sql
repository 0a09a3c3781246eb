select
    subject as resource,
    first_time::date as day,
    min(first_time) as first_time,
    max(last_time) as last_time,
    list(path order by precedence) as paths
from {{ source('raw', 'meter') }}
group by all
