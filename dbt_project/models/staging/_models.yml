sources:
  - name: raw
    description: Feeds after corrections, as ingest leaves them.
    tables:
      - name: slots
      - name: exclusions
      - name: exchange_results
      - name: exchange_kind_results

models:
  - name: stg_slots
    description: The slots feed after corrections. One row per area and slot_start.
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: demand_actual_mw, description: "Metered area demand, MW"}
      - {name: demand_plan_mw, description: "Balancing groups' (BG) demand plan, MW"}
      - {name: renewable_actual_mw, description: "Metered solar and wind output, MW"}
      - {name: renewable_forecast_gc_mw, description: "Renewable forecast at gate closure, MW"}
      - {name: renewable_forecast_ahead_mw, description: "Renewable forecast a day or two ahead, MW"}
      - {name: renewable_capacity_mw, description: "Installed solar and wind capacity, MW"}
      - {name: renewable_curtailed_mw, description: "Curtailed solar and wind output, MW"}
      - {name: thermal_mw, description: "Thermal output, MW"}
      - {name: renewable_plan_mw, description: "The BG plan's renewables, MW"}
      - {name: hourly_columns, description: "The columns whose value is that of an hour or longer, not the slot's own"}

  - name: stg_exclusions
    description: Periods left out of the samples. One row per area and period.
    columns:
      - {name: area, description: "Grid area"}
      - {name: start_time, description: "Start of the period"}
      - {name: end_time, description: "End of the period, not included"}
