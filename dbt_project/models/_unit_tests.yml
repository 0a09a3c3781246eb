# Run by the test suite, not by the pipeline.
unit_tests:
  - name: an_impossible_value_is_blanked_and_its_neighbours_stay
    model: slot_inputs
    given:
      - input: ref('stg_slots')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", demand_actual_mw: -9999, demand_plan_mw: 30000}
          - {area: chubu, slot_start: "2025-04-01 00:00:00", demand_actual_mw: 12000, demand_plan_mw: 12100}
      - input: source('marts', 'flagged_values')
        rows:
          - {feed: slots, area: tokyo, timestamp: "2025-04-01 00:00:00", quantity: demand_actual_mw}
          - {feed: telemetry, area: chubu, timestamp: "2025-04-01 00:00:00", quantity: demand_actual_mw}
    expect:
      rows:
        - {area: tokyo, demand_actual_mw: null, demand_plan_mw: 30000}
        - {area: chubu, demand_actual_mw: 12000, demand_plan_mw: 12100}

  - name: fine_telemetry_then_actuals_then_coarse_telemetry
    model: residual_demand
    given:
      - input: ref('slot_inputs')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", demand_actual_mw: 110, renewable_actual_mw: 10}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00", demand_actual_mw: 110, renewable_actual_mw: 10}
          - {area: tokyo, slot_start: "2025-04-01 01:00:00", demand_actual_mw: 110, renewable_actual_mw: 10}
      - input: source('marts', 'telemetry_slots')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", step_s: 10, sample_count: 171, mean_mw: 101}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00", step_s: 10, sample_count: 170, mean_mw: 102}
          - {area: tokyo, slot_start: "2025-04-01 01:00:00", step_s: 300, sample_count: 6, mean_mw: 103}
          - {area: tokyo, slot_start: "2025-04-01 01:30:00", step_s: 300, sample_count: 6, mean_mw: 104}
          - {area: tokyo, slot_start: "2025-04-01 02:00:00", step_s: 300, sample_count: 5, mean_mw: 105}
      - input: ref('telemetry_basis')
        rows: []
    expect:
      rows:
        - {residual_actual_mw: 101, residual_source: telemetry}
        - {residual_actual_mw: 100, residual_source: actuals}
        - {residual_actual_mw: 100, residual_source: actuals}
        - {residual_actual_mw: 104, residual_source: coarse_telemetry}

  - name: telemetry_without_the_forecasts_wind_yields_to_actuals
    model: residual_demand
    given:
      - input: ref('slot_inputs')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", demand_actual_mw: 110, renewable_actual_mw: 10}
      - input: source('marts', 'telemetry_slots')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", step_s: 10, sample_count: 180, mean_mw: 108}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00", step_s: 10, sample_count: 180, mean_mw: 109}
      - input: ref('telemetry_basis')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", differs_by_wind: true}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00", differs_by_wind: true}
    expect:
      rows:
        - {residual_actual_mw: 100, residual_source: actuals, basis_fault: null}
        - {residual_actual_mw: 109, residual_source: telemetry, basis_fault: wind_in_forecast}

  - name: step_and_persistent_part_cross_midnight_but_not_a_gap
    model: slot_errors
    given:
      - input: ref('residual_demand')
        rows:
          - {area: tokyo, slot_start: "2025-03-31 23:30:00", residual_actual_mw: 130, residual_plan_mw: 100}
          - {area: tokyo, slot_start: "2025-04-01 00:00:00", residual_actual_mw: 150, residual_plan_mw: 100}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00", residual_actual_mw: 90, residual_plan_mw: 100}
          - {area: tokyo, slot_start: "2025-04-01 01:30:00", residual_actual_mw: 170, residual_plan_mw: 100}
      - input: ref('excluded_slots')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00"}
    expect:
      rows:
        - {error_mw: 30, step_mw: null, persistent_mw: null, excluded: false, follows_excluded: false}
        - {error_mw: 50, step_mw: 20, persistent_mw: 30, excluded: true, follows_excluded: false}
        - {error_mw: -10, step_mw: -60, persistent_mw: -10, excluded: false, follows_excluded: true}
        - {error_mw: 70, step_mw: null, persistent_mw: null, excluded: false, follows_excluded: false}

  - name: an_exclusion_takes_every_slot_it_touches
    model: excluded_slots
    given:
      - input: ref('stg_slots')
        rows:
          - {area: tokyo, slot_start: "2025-04-01 00:00:00"}
          - {area: tokyo, slot_start: "2025-04-01 00:30:00"}
          - {area: tokyo, slot_start: "2025-04-01 01:00:00"}
          - {area: chubu, slot_start: "2025-04-01 00:30:00"}
      - input: source('marts', 'telemetry_slots')
        rows: []
      - input: ref('stg_exclusions')
        rows:
          - {area: tokyo, start_time: "2025-04-01 00:55:00", end_time: "2025-04-01 01:00:00"}
    expect:
      rows:
        - {area: tokyo, slot_start: "2025-04-01 00:30:00"}

  - name: a_sample_belongs_to_its_own_block_and_needs_both_slots
    model: slot_samples
    given:
      - input: ref('slot_errors')
        rows:
          - {slot_start: "2025-04-01 02:30:00", error_mw: 1, step_mw: 5, excluded: true, follows_excluded: false}
          - {slot_start: "2025-04-01 03:00:00", error_mw: 2, step_mw: 6, excluded: false, follows_excluded: true}
          - {slot_start: "2025-04-30 23:30:00", error_mw: 3, step_mw: 7, excluded: false, follows_excluded: false}
    expect:
      rows:
        - {month: "2025-04-01", block: 2, error_mw: 2, secondary2_mw: null}
        - {month: "2025-04-01", block: 8, error_mw: 3, secondary2_mw: 7}

  - name: h3_is_the_mean_of_three_daily_peaks_of_whole_hours
    model: h3_demand
    given:
      - input: ref('slot_inputs')
        format: csv
        rows: |
          area,slot_start,demand_actual_mw
          tokyo,2025-08-01 14:00:00,100
          tokyo,2025-08-01 14:30:00,120
          tokyo,2025-08-01 15:00:00,108
          tokyo,2025-08-01 15:30:00,108
          tokyo,2025-08-02 14:00:00,100
          tokyo,2025-08-02 14:30:00,100
          tokyo,2025-08-03 14:00:00,90
          tokyo,2025-08-03 14:30:00,90
          tokyo,2025-08-04 14:00:00,50
          tokyo,2025-08-04 14:30:00,50
          tokyo,2025-08-05 14:00:00,500
          tokyo,2025-08-06 14:00:00,900
          tokyo,2025-08-06 14:30:00,900
      - input: ref('stg_exclusions')
        rows:
          - {area: tokyo, start_time: "2025-08-06 14:30:00", end_time: "2025-08-06 15:00:00"}
      - input: source('marts', 'telemetry_slots')
        rows: []
    expect:
      rows:
        - {month: "2025-08-01", h3_mw: 100, day_count: 4}
