{% macro slot_quantities() %}
    {{ return([
        "demand_actual_mw", "demand_plan_mw", "renewable_actual_mw", "renewable_forecast_gc_mw",
        "renewable_forecast_ahead_mw", "renewable_capacity_mw", "renewable_curtailed_mw",
        "thermal_mw", "renewable_plan_mw",
    ]) }}
{% endmacro %}
