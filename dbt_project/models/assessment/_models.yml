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

# Views, so that a run reads only its month, and a few resources at a time. The two tables compare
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

  - name: duties
    description: Awards, 電源Ⅰ´ calls and trial runs in one list. One row for each.
    config: {materialized: view, schema: intermediate}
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
    description: >
      The meter feed without empty and infinite values. One row per resource and
      timestamp.
    config: {materialized: view, schema: intermediate}
    columns:
      - {name: resource, description: "Generator or aggregator"}
      - {name: timestamp, description: "Time of the sample"}
      - {name: power_kw, description: "Output, or demand at the sending end, kW"}
      - {name: like_sentinel, description: "Whether it is a value such as -9999, which loggers write for no reading"}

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
