sources:
  - name: raw
    tables:
      - name: resources
      - name: awards
      - name: plans
      - name: commands
      - name: meter
      - name: output_commands
      - name: waivers
      - name: trials
      - name: contracts
      - name: prime_calls
      - name: customers
      - name: customer_energy
      - name: patterns
      - name: pattern_customers
      - name: substitutions
      - name: inspections

# Views, so that a run reads only its month, and a few resources at a time. The tables compare
# rows with each other, which is done once.
models:
  - name: resource_settings
    description: The resources feed with its defaults filled in. One row per resource.
    config: {materialized: view, schema: intermediate}
    data_tests:
      - unique_key: {name: resource_settings_key, arguments: {columns: [resource]}}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: area, description: "Grid area"}
      - {name: kind, description: "generator or demand"}
      - {name: baseline, description: "plan, measured or forecast"}
      - {name: gf, description: "Whether governor-free response is on"}
      - {name: lfc, description: "Whether load-frequency control is on"}
      - {name: edc_cycle_s, description: "Length of the EDC cycle"}
      - {name: member, description: "Trading member"}
      - {name: offline, description: "Whether it is monitored offline"}
      - {name: sample_s, description: "Step of the tests by the second"}
      - {name: lfc_delay_s, description: "D, the delay allowed in following LFC"}
      - {name: uplink_delay_s, description: "U, the delay of its readings"}
      - {name: rated_kw, description: "Rated output, kW"}
      - {name: droop_pct, description: "Droop, %"}
      - {name: aggregated, description: "Whether it is a list of generators or batteries"}
      - {name: spare_down, description: "Whether downward energy is charged at V2"}

  - name: stated_periods
    description: The rows of every feed that states a period, in one list.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: feed, description: "award, call, trial, contract or waiver"}
      - {name: kind, description: "The product, contract type or waiver; call for a call"}
      - {name: start, description: "Start of the period"}
      - {name: end, description: "End of the period, not included"}
      - {name: kw, description: "Volume; NULL for a waiver"}
      - {name: bid_kw, description: "Volume bid for an award, kW"}
      - {name: price_yen_per_kw, description: "An award's price per slot, yen/kW"}
      - {name: pattern, description: "Customer-list pattern bid with"}
      - {name: award_id, description: "An award's id"}
      - {name: named, description: "Whether the id names one award, and is not a mere counter"}
      - {name: precedence, description: "Rank of the latest file that gives the row"}
      - {name: price_cap_yen_per_kwh, description: "A contract's energy price, yen/kWh"}
      - {name: withdrawn_kw, description: "Volume withdrawn from an award, kW"}
      - {name: inner_kw, description: "A composite award's 一次, 二次①, 二次② and 三次①, kW"}

  - name: periods
    description: The stated periods that stand, without those that a later file gives again.
    config: {materialized: table, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: feed, description: "award, call, trial, contract or waiver"}
      - {name: kind, description: "The product, contract type or waiver; call for a call"}
      - {name: start, description: "Start of the period"}
      - {name: end, description: "End of the period, not included"}
      - {name: kw, description: "Volume; NULL for a waiver"}
      - {name: bid_kw, description: "Volume bid for an award, kW"}
      - {name: price_yen_per_kw, description: "An award's price per slot, yen/kW"}
      - {name: pattern, description: "Customer-list pattern bid with"}
      - {name: award_id, description: "An award's id"}
      - {name: named, description: "Whether the id names one award, and is not a mere counter"}
      - {name: precedence, description: "Rank of the latest file that gives the row"}
      - {name: price_cap_yen_per_kwh, description: "A contract's energy price, yen/kWh"}
      - {name: withdrawn_kw, description: "Volume withdrawn from an award, kW"}
      - {name: inner_kw, description: "A composite award's 一次, 二次①, 二次② and 三次①, kW"}
      - {name: doubtful, description: "Whether it overlaps a row that may say the same thing"}

  - name: spells
    description: >
      Periods joined where they touch or overlap, so that it does not matter how they were cut into
      rows. One row per resource, spell and unbroken stretch.
    config: {materialized: table, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: spell, description: "run (of awards and trials), call, trial or incident"}
      - {name: product, description: "A trial's product"}
      - {name: kw, description: "A trial's volume"}
      - {name: start, description: "Start of the stretch"}
      - {name: end, description: "End of the stretch, not included"}

  - name: stated_awards
    description: The awards that stand, in whole kW, before substitution. One row for each.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "The resource that won the award"}
      - {name: product, description: "Reserve product"}
      - {name: start, description: "Start of the award"}
      - {name: end, description: "Its end, not included"}
      - {name: award_id, description: "Its id"}
      - {name: price_yen_per_kw, description: "Price per slot, yen/kW"}
      - {name: kw, description: "Volume awarded"}
      - {name: bid_kw, description: "Volume bid, kW"}
      - {name: pattern, description: "Customer-list pattern bid with"}
      - {name: withdrawn_kw, description: "Volume withdrawn from an award, kW"}
      - {name: inner_kw, description: "A composite award's 一次, 二次①, 二次② and 三次①, kW"}
      - {name: sound, description: "False if a composite award's volume does not fit its inner volumes"}

  - name: moves
    description: Substitutions (差替え), each with its award or its fault. One row per row of the feed.
    config: {materialized: table, schema: intermediate}
    columns:
      - {name: resource, description: "The resource that won the award"}
      - {name: product, description: "Reserve product"}
      - {name: start, description: "Start of the award"}
      - {name: end, description: "Its end, not included"}
      - {name: award_id, description: "Its id"}
      - {name: old_price_yen_per_kw, description: "Its price, yen/kW"}
      - {name: substitute, description: "The resource that takes the volume over"}
      - {name: kw, description: "Volume moved"}
      - {name: price_yen_per_kw, description: "The lower of the old and new prices, yen/kW"}
      - {name: inner_kw, description: "The inner volumes moved, kW"}
      - {name: sound, description: "False if a composite award's volume does not fit its inner volumes"}
      - {name: fault, description: "Key of the message that says why it changes nothing; NULL if it is made"}

  - name: duties
    description: Awards after substitution, 電源Ⅰ´ calls and trial runs in one list. One row for each.
    config: {materialized: table, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: duty, description: "award, call or trial"}
      - {name: product, description: "Reserve product; NULL for a call"}
      - {name: start, description: "Start of the period"}
      - {name: end, description: "End of the period, not included"}
      - {name: kw, description: "Volume, rounded half up"}
      - {name: bid_kw, description: "Volume bid for an award, kW"}
      - {name: price_yen_per_kw, description: "An award's price per slot, yen/kW"}
      - {name: pattern, description: "Customer-list pattern bid with"}
      - {name: withdrawn_kw, description: "Volume withdrawn from an award, kW"}
      - {name: primary_kw, description: "An award's 一次, alone or as an inner volume, kW"}
      - {name: secondary1_kw, description: "An award's 二次①, alone or as an inner volume, kW"}
      - {name: secondary2_kw, description: "An award's 二次②, alone or as an inner volume, kW"}
      - {name: tertiary1_kw, description: "An award's 三次①, alone or as an inner volume, kW"}
      - {name: sound, description: "False if a composite award's volume does not fit its inner volumes"}
      - {name: on_slots, description: "Whether the period is whole slots and at most a year"}

  - name: duty_slots
    description: Duties cut into slots. One row per duty and slot.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: slot_start, description: "Start of the slot"}
      - {name: duty, description: "award, call or trial"}
      - {name: product, description: "Reserve product; NULL for a call"}
      - {name: start, description: "Start of the period"}
      - {name: end, description: "End of the period, not included"}
      - {name: kw, description: "Volume, rounded half up"}
      - {name: price_yen_per_kw, description: "An award's price per slot, yen/kW"}
      - {name: withdrawn_kw, description: "Volume withdrawn from an award, kW"}
      - {name: primary_kw, description: "An award's 一次, alone or as an inner volume, kW"}
      - {name: secondary1_kw, description: "An award's 二次①, alone or as an inner volume, kW"}
      - {name: secondary2_kw, description: "An award's 二次②, alone or as an inner volume, kW"}
      - {name: tertiary1_kw, description: "An award's 三次①, alone or as an inner volume, kW"}
      - {name: sound, description: "False if a composite award's volume does not fit its inner volumes"}

  - name: resource_slots
    description: >
      The plan, contracts, call and waivers of each slot that has a duty or a plan. One row per
      resource and slot_start.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: slot_start, description: "Start of the slot"}
      - {name: plan_kw, description: "Generation plan, or demand's filed baseline, kW"}
      - {name: upper_limit_kw, description: "A generator's upper limit, kW"}
      - {name: planned_reduction_kw, description: "Demand reduction already sold, kW"}
      - {name: contract_kw, description: "電源Ⅰ-a and Ⅰ-b contracts, kW"}
      - {name: prime_contract_kw, description: "電源Ⅰ´ contracts, kW"}
      - {name: price_cap_yen_per_kwh, description: "Lowest 電源Ⅰ´ energy price, yen/kWh"}
      - {name: called_kw, description: "電源Ⅰ´ called, kW; NULL where calls overlap"}
      - {name: spare_capacity, description: "Used as spare capacity (余力)"}
      - {name: frequency_event, description: "In a declared frequency event"}
      - {name: lfc, description: "LFC was in use"}
      - {name: grid_curtailment, description: "Curtailed by the grid without warning"}
      - {name: incident_start, description: "Start of the agreed incident that the slot is in"}

  - name: merged_commands
    description: Commands of both forms. One row per resource and timestamp.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: timestamp, description: "When it was sent"}
      - {name: kw, description: "The EDC target if given, else the command; NULL if both forms came at once"}
      - {name: absolute, description: "Whether kw is a level rather than a change"}

  - name: meter_readings
    description: Where the meter's readings are kept, as Parquet. One row per resource and day.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: day, description: "Day of the readings"}
      - {name: first_time, description: "Time of the first"}
      - {name: last_time, description: "Time of the last"}
      - {name: paths, description: "The parts, from the home; for one time, the later part wins"}

  - name: customer_slots
    description: Customers' readings added up to slots. One row per customer and slot_start.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: customer, description: "Customer"}
      - {name: slot_start, description: "Start of the slot"}
      - {name: energy_kwh, description: "Energy as metered, kWh; NULL unless the readings fill the slot exactly"}
      - {name: overlapping, description: "Whether readings overlap or are off the 15-minute grid"}

  - name: filed_patterns
    description: Patterns with their customers. One row per resource, quarter and pattern.
    config: {materialized: view, schema: intermediate}
    data_tests:
      - unique_key: {name: filed_patterns_key, arguments: {columns: [resource, quarter, pattern]}}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: quarter, description: "First day of the quarter"}
      - {name: pattern, description: "Name of the pattern"}
      - {name: product, description: "Product it was tested for"}
      - {name: tested_kw, description: "Capacity shown at prequalification, kW"}
      - {name: filed_on, description: "Day it was filed"}
      - {name: customers, description: "Its customers"}

  - name: input_findings
    description: Feed rows that are misaligned or overlap. One row per finding.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: finding, description: "Kind of fault"}
      - {name: start, description: "When it begins; NULL if it has no time"}
      - {name: end, description: "When it ends"}
      - {name: message, description: "Key of the message that says what is wrong"}
      - {name: message_values, description: "The values of that message"}
