select area, "start" as start_time, "end" as end_time
from {{ source("raw", "exclusions") }}
