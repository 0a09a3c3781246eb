sources:
  - name: marts
    tables:
      - name: backtest_slots
        description: >
          Past volumes beside what happened. One row per method, rules, area, product and
          slot_start, for the slots that have a volume or a sample.
        columns:
          - &method {name: method, data_type: varchar, description: "rule or adaptive"}
          - &rules {name: rules, data_type: varchar, description: "Name of the rule set"}
          - &area {name: area, data_type: varchar, description: "Grid area"}
          - &product {name: product, data_type: varchar, description: "Reserve product"}
          - &slot_start {name: slot_start, data_type: timestamp, description: "Start of the slot"}
          - name: need_mw
            data_type: double
            description: >
              The product's sample, MW; the slot's largest where it has several. For 三次②, ahead
              forecast less actual. NULL if not measured or excluded
          - name: cover_mw
            data_type: double
            description: >
              The normal part as sized when bids closed, MW. For 三次②, the requirement plus the
              gate-closure term it subtracts. NULL if it could not be sized
          - &level
            name: level
            data_type: double
            description: Share of samples that the volume is meant to cover
          - {name: sample_count, data_type: integer, description: "Samples in the slot"}
          - {name: short_count, data_type: integer, description: "Samples above cover_mw"}
          - &sized_by
            name: sized_by
            data_type: varchar
            description: adaptive, or rule, which also stands in where the adaptive method has no figure
          - &status
            name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable (no volume)
          - &note {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - &synthetic
            name: synthetic
            data_type: boolean
            description: Whether any of the area's measurements for the product are made up

      - name: backtest_summary
        description: >
          The scores of each backtest, over the slots that have both a volume and a sample. One row
          per method, rules, area, product, first_day and last_day.
        columns:
          - *method
          - *rules
          - *area
          - *product
          - {name: first_day, data_type: date, description: "First delivery day"}
          - {name: last_day, data_type: date, description: "Last delivery day"}
          - {name: slot_count, data_type: integer, description: "Slots scored"}
          - {name: sample_count, data_type: bigint, description: "Samples scored"}
          - {name: short_count, data_type: bigint, description: "Samples above their cover"}
          - {name: unsized_count, data_type: integer, description: "Slots without a volume"}
          - name: fallback_count
            data_type: integer
            description: Slots in which the rule's value stood in for the adaptive one
          - {name: level, data_type: double, description: "Target coverage, as a mean over samples"}
          - {name: coverage, data_type: double, description: "Share of samples within their cover"}
          - name: coverage_low
            data_type: double
            description: Lower end of a 95% interval for coverage that allows for autocorrelation
          - {name: coverage_high, data_type: double, description: "Upper end of that interval"}
          - {name: mean_volume_mw, data_type: double, description: "Mean of cover_mw, MW"}
          - name: mean_shortfall_mw
            data_type: double
            description: Mean of need less cover over the samples that fell short, MW; 0 if none did
          - {name: largest_shortfall_mw, data_type: double, description: "Largest need less cover, MW"}
          - name: longest_shortfall_minutes
            data_type: double
            description: Longest unbroken run of samples that fell short, minutes
          - name: pinball_loss_mw
            data_type: double
            description: Mean pinball loss at each slot's level, MW; lower is better
          - name: volume_at_level_mw
            data_type: double
            description: Mean volume once every cover is scaled to just reach the target level, MW
          - name: equal_coverage_volume_mw
            data_type: double
            description: Mean volume once every cover is scaled to just reach the rule's coverage, MW
          - name: saving
            data_type: double
            description: >
              Adaptive only: 1 less its equal_coverage_volume_mw over the rule's, on the slots that
              both methods sized
          - name: saving_low
            data_type: double
            description: Lower end of a 95% interval for saving; NULL under 28 days
          - {name: saving_high, data_type: double, description: "Upper end of that interval"}
          - name: saving_at_level
            data_type: double
            description: As saving, with both methods scaled to the target level instead
          - name: saving_at_level_low
            data_type: double
            description: Lower end of a 95% interval for saving_at_level; NULL under 28 days
          - {name: saving_at_level_high, data_type: double, description: "Upper end of that interval"}
          - name: status
            data_type: varchar
            description: >
              ok; approximate if some volumes or samples are missing or approximate; unavailable if
              nothing could be scored
          - *note
          - *synthetic
          - name: measured_share
            data_type: double
            description: >
              Samples scored ÷ those that the slots with a volume would have without gaps, 0 to 1.
              Excluded slots count on neither side

      - name: advisory_volumes
        description: >
          The adaptive method's volume beside the official one. Advice only. One row per rules,
          area, product and slot_start.
        columns:
          - *rules
          - *area
          - *product
          - *slot_start
          - {name: delivery_date, data_type: date, description: "Delivery day"}
          - name: official_mw
            data_type: double
            description: The rule's normal part for the slot's block, MW
          - name: adaptive_mw
            data_type: double
            description: The adaptive normal part, cover_mw less subtracted_mw and at least 0, MW
          - name: cover_mw
            data_type: double
            description: The need that the slot is expected to stay within, at the level, MW
          - name: subtracted_mw
            data_type: double
            description: For 三次②, the gate-closure term of the official volume, MW; otherwise 0
          - *level
          - *sized_by
          - *status
          - *note
          - *synthetic
