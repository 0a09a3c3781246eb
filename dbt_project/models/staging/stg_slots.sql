select area, slot_start, {{ slot_quantities() | join(", ") }}, hourly_columns
from {{ source("raw", "slots") }}
