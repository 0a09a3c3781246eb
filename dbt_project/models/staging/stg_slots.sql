select area, slot_start, {{ slot_quantities() | join(", ") }}
from {{ source("raw", "slots") }}
