# Tables that the market model writes. Each simulation replaces both.
sources:
  - name: marts
    tables:
      - name: market_scenarios
        description: >
          The last simulation's totals. One row per error_pct and draw; draw 0 is the case with no
          error.
        columns:
          - {name: error_pct, data_type: double, description: "Mean absolute error of the forecast, percent"}
          - {name: draw, data_type: integer, description: "Number of the random draw, from 1; 0 for no error"}
          - name: share_blocks_more_bought
            data_type: double
            description: Share of 3-hour blocks that buy more ΔkW than with no error, 0 to 1
          - {name: reserve_mean_mw, data_type: double, description: "ΔkW bought, mean over the blocks, MW"}
          - {name: reserve_volume_mwh, data_type: double, description: "ΔkW bought × the hours it is held, MW·h"}
          - {name: reserve_cost_yen, data_type: double, description: "ΔkW cost, paid as bid, yen"}
          - {name: reserve_price_yen_per_kw_h, data_type: double, description: "ΔkW cost ÷ volume, yen per kW and hour"}
          - name: reserve_short_blocks
            data_type: integer
            description: Number of blocks in which the fleet offers less ΔkW than is wanted
          - {name: energy_mwh, data_type: double, description: "Energy supplied in the day-ahead market, MWh"}
          - {name: energy_cost_yen, data_type: double, description: "kWh cost: price × energy supplied, yen"}
          - {name: energy_price_yen_per_kwh, data_type: double, description: "kWh cost ÷ energy supplied, yen/kWh"}
          - {name: short_slots, data_type: integer, description: "Number of slots in which supply falls short"}
          - {name: shortfall_mwh, data_type: double, description: "Demand left unmet, MWh"}
          - {name: fiscal_year, data_type: integer, description: "Fiscal year of the demand"}
          - {name: hourly, data_type: boolean, description: "Whether demand was averaged by hour"}
          - {name: availability, data_type: double, description: "Share of each unit's capacity that can run; NULL, in older rows, is 1"}
          - {name: demand_scale, data_type: double, description: "Factor on the thermal output; NULL, in older rows, is 1"}
          - {name: seed, data_type: bigint, description: "Seed of the draws"}
          - name: composite_rules
            data_type: varchar
            description: The rule set whose 複合 volumes were bought; NULL for the flat 5%
          - {name: synthetic_fleet, data_type: boolean, description: "Whether the fleet is synthetic, as the built-in one is"}
          - {name: synthetic_demand, data_type: boolean, description: "Whether the thermal output or the 複合 volumes are labelled synthetic"}
          - &note {name: note, data_type: varchar, description: "What is missing from the inputs or stands in, and where the fleet is too small"}
          - &status
            name: status
            data_type: varchar
            description: >
              ok, or approximate if an input is missing, excluded, approximate or stood in for, or
              the fleet is too small with no error

      - name: market_slots
        description: The last simulation's case with no error. One row per slot_start.
        columns:
          - {name: slot_start, data_type: timestamp, description: "Start of the 30-minute slot, Japan time"}
          - {name: demand_mw, data_type: double, description: "The areas' thermal output, summed, MW"}
          - {name: energy_price_yen_per_kwh, data_type: double, description: "Day-ahead price, yen/kWh"}
          - {name: shortfall_mw, data_type: double, description: "Demand left unmet, MW"}
          - {name: reserve_required_mw, data_type: double, description: "ΔkW wanted in the slot's 3-hour block, MW"}
          - {name: reserve_bought_mw, data_type: double, description: "ΔkW bought in that block, MW"}
          - {name: reserve_cost_yen, data_type: double, description: "The slot's sixth of the block's ΔkW cost, yen"}
          - {name: synthetic_fleet, data_type: boolean, description: "Whether the fleet is synthetic, as the built-in one is"}
          - {name: synthetic_demand, data_type: boolean, description: "Whether the thermal output or the 複合 volumes are labelled synthetic"}
          - *note
          - *status
