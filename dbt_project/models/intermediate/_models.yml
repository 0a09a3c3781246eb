models:
  - name: excluded_slots
    description: Slots that an exclusion touches. One row per area and slot_start.
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}

  - name: telemetry_basis
    description: >
      Whether the telemetry measures what the slots do. One row per area and slot_start that has
      usable telemetry.
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: differs_by_wind, description: "Whether only one of the telemetry and the slots has wind"}
      - {name: disagrees, description: "Whether the day's telemetry is far from the 30-minute actuals"}
      - {name: actuals_are_nearer, description: "Whether, on the month's days that disagree, the actuals are nearer the plan"}
      - {name: variation_fault, description: "What the telemetry's variation lacks: no_wind, less_output or NULL"}

  - name: residual_demand
    description: >
      a(k): from telemetry of 60 s or finer on the plan's basis, else from 30-minute actuals, else
      from other telemetry. One row per area and slot_start that has it.
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: residual_actual_mw, description: "a(k), mean residual demand in the slot, MW"}
      - {name: residual_source, description: "Where a(k) is from: telemetry, actuals or coarse_telemetry"}
      - {name: residual_plan_mw, description: "Demand plan − gate-closure renewable forecast, MW"}
      - {name: is_hourly, description: "Whether a(k) or the plan is an hourly value"}
      - {name: basis_fault, description: "Why a(k) may not be on the plan's basis: disputed, wind_in_forecast, above_plan, far_from_plan or NULL"}

  - name: slot_samples
    description: >
      The sample sets of 二次②, 三次① and 複合, by month and block. One row per area and slot_start that
      has e(k) and is not excluded.
    data_tests:
      - holds:
          name: slot_samples_come_in_pairs
          arguments:
            expression: (secondary2_mw is null) = (tertiary1_mw is null)
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: month, description: "First day of the month"}
      - {name: block, description: "3-hour block of the day, 1 to 8"}
      - {name: error_mw, description: "e(k) = a(k) − (demand plan − gate-closure renewable forecast), MW"}
      - {name: secondary2_mw, description: "e(k) − e(k−1), MW"}
      - {name: tertiary1_mw, description: "min(e(k), e(k−1)), MW"}
      - {name: from_coarse_telemetry, description: "Whether a(k) rests on telemetry coarser than 60 s"}

  - name: renewable_samples
    description: >
      The sample set of 三次② and the forecasts it is looked up by. A sample is a slot with an actual
      and both forecasts that is not excluded. One row per area and slot_start.
    data_tests:
      - unique_key:
          name: renewable_samples_has_one_row_per_key
          arguments:
            columns: [area, slot_start]
    columns:
      - {name: area, description: "Grid area"}
      - {name: slot_start, description: "Start of the 30-minute slot, Japan time"}
      - {name: month, description: "First day of the month"}
      - {name: block, description: "3-hour block of the day, 1 to 8"}
      - {name: actual_mw, description: "Metered output, MW"}
      - {name: gate_closure_mw, description: "Forecast at gate closure, MW"}
      - {name: ahead_mw, description: "Ahead forecast, else the BG plan's renewables, MW"}
      - {name: capacity_mw, description: "Installed capacity, MW"}
      - {name: curtailed_mw, description: "Curtailed output, MW"}
      - {name: output_is_hourly, description: "Whether the actual or the gate-closure forecast is an hourly value"}
      - {name: ahead_is_hourly, description: "Whether ahead_mw is an hourly value"}
      - {name: ahead_is_plan, description: "Whether the BG plan stands in for the ahead forecast"}
      - {name: excluded, description: "Whether an exclusion touches the slot"}
