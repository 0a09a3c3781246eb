models:
  - name: slot_inputs
    description: >
      The slots feed after corrections, with NULL for impossible values. One row per area and
      slot_start.
    data_tests:
      - unique_key:
          name: slot_inputs_has_one_row_per_key
          arguments:
            columns: [area, slot_start]
      - relationships:
          name: slot_inputs_has_known_areas
          arguments:
            column_name: area
            to: ref('areas')
            field: area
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

  - name: slot_errors
    description: >
      The forecast error of residual demand, split so that error = persistent + max(step, 0). One
      row per area and slot_start that has a(k).
    data_tests:
      - unique_key:
          name: slot_errors_has_one_row_per_key
          arguments:
            columns: [area, slot_start]
      - holds:
          name: slot_errors_split_exactly
          arguments:
            expression: abs(error_mw - persistent_mw - if(step_mw < 0, 0, step_mw)) < 1e-6
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: residual_actual_mw, description: "a(k), mean residual demand in the slot, MW"}
      - {name: error_mw, description: "e(k) = a(k) − (demand plan − gate-closure renewable forecast), MW"}
      - {name: step_mw, description: "e(k) − e(k−1), the 二次② sample, MW"}
      - {name: persistent_mw, description: "min(e(k), e(k−1)), the 三次① sample, MW"}
      - {name: residual_source, description: "Where a(k) is from: telemetry, actuals or coarse_telemetry"}
      - {name: excluded, description: "Whether an exclusion touches the slot"}
      - {name: follows_excluded, description: "Whether an exclusion touches the slot before"}

  - name: slot_coverage
    description: >
      How much of each 30-minute quantity there is. One row per area, month and quantity that has
      any.
    data_tests:
      - holds:
          name: slot_coverage_is_a_share
          arguments:
            expression: coverage between 0 and 1
    columns:
      - {name: area, description: "Grid area"}
      - {name: month, description: "First day of the month"}
      - {name: quantity, description: "A column of slot_inputs, or residual_actual_mw"}
      - {name: slot_count, description: "Number of slots with a value"}
      - {name: coverage, description: "Their share of the month's slots, 0 to 1"}

  - name: h3_demand
    description: >
      H3 (最大3日平均電力): the mean of a month's three highest daily peaks of hourly demand. One row per
      area and month with three days of demand.
    columns:
      - {name: area, description: "Grid area"}
      - {name: month, description: "First day of the month"}
      - {name: h3_mw, description: "H3, MW"}
      - {name: day_count, description: "Number of days that have an hour of demand"}
      - {name: coverage, description: "Share of the month's hours that have demand, 0 to 1; excluded hours count on neither side"}
