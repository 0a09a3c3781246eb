sources:
  - name: marts
    tables:
      - name: assessment_slots
        description: >
          One row per rule set, resource and awarded slot, with both assessments and the slot's
          money. Several awards in a slot are added up.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: awarded_kw, data_type: double, description: "The volume awarded, kW"}
          - {name: available_kw, data_type: double, description: "Capacity held for the market (供出可能量), kW"}
          - {name: shortfall_rate, data_type: double, description: "r, the share of it that was short or withdrawn"}
          - {name: points_in_band, data_type: bigint, description: Points within the band; NULL for 三次② alone and 一次 alone and without a verdict}
          - {name: passed, data_type: boolean, description: Assessment II's verdict; NULL when not assessed or not known}
          - {name: counted, data_type: boolean, description: Whether this failure counts towards a new prequalification}
          - {name: fee_yen, data_type: "decimal(24, 6)", description: "ΔkW fee, price × awarded kW, yen"}
          - {name: penalty1_yen, data_type: "decimal(24, 6)", description: "Penalty for capacity not held, yen"}
          - {name: penalty2_yen, data_type: "decimal(24, 6)", description: "Penalty for commands not followed, yen"}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}
          - {name: product, data_type: varchar, description: "The product that a failure counts against; a mix is composite"}
          - {name: test, data_type: varchar, description: "mean, minutes, summed or slope; NULL if the slot has none"}
          - {name: withdrawn_kw, data_type: double, description: "Volume withdrawn (代替不可申請), kW"}
          - {name: short_kw, data_type: double, description: "The part of the rest that was not held, kW"}
          - {name: primary_kw, data_type: double, description: "QP, the 一次 assessed, kW"}
          - {name: lfc_kw, data_type: double, description: "QL, the 二次① assessed, kW"}
          - {name: edc_kw, data_type: double, description: "QE, the volume assessed against EDC commands, kW"}
          - {name: step_s, data_type: bigint, description: "Length of a point, s"}
          - {name: points, data_type: bigint, description: "Points tested; for the slope test, pairs with frequency"}
          - {name: points_needed, data_type: bigint, description: "Points that must be in the band, or pairs that must be there"}
          - {name: slope_kw_per_hz, data_type: double, description: "Fitted slope of response against frequency, kW/Hz"}
          - {name: upward_slope_kw_per_hz, data_type: double, description: "The same without the pairs above nominal, if the first fit failed, kW/Hz"}
          - {name: trip_floor_kw, data_type: double, description: "The response that a trip test asked for, kW"}
          - {name: trip_passed, data_type: boolean, description: "The trip test's verdict; NULL without one"}
          - {name: trading_fee_yen, data_type: "decimal(24, 6)", description: "Trading fee (売買手数料), yen"}

      - name: assessment_points
        description: >
          Assessment II point by point: the first five points outside the band in each slot, the mean
          of a slot of 三次② alone, and every point of the failed slots by the second that a statement charts.
        columns:
          - {name: rules, data_type: varchar, description: "Rule set"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: resource, data_type: varchar, description: "Generator, battery or aggregator"}
          - {name: timestamp, data_type: timestamp, description: "Start of the point"}
          - {name: response_kw, data_type: double, description: "Response as tested, kW; NULL if missing"}
          - {name: band_low_kw, data_type: double, description: "Lowest response that passes, kW; NULL if there is none"}
          - {name: band_high_kw, data_type: double, description: "Highest response that passes, kW; NULL if there is none"}
          - {name: frequency_hz, data_type: double, description: "The frequency paired with it in the slope test, Hz"}
          - {name: in_band, data_type: boolean, description: "Whether the point passes; NULL if it has no band"}

      - name: assessment_awards
        description: >
          The awards of each slot that has more than one, a row each, cheapest first. They add up to
          the slot's row in assessment_slots.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: fill_order, data_type: bigint, description: 1 for the award that takes up the capacity first}
          - {name: product, data_type: varchar, description: Reserve product}
          - {name: price_yen_per_kw, data_type: "decimal(24, 6)", description: "Award price per slot, after any cap, yen/kW"}
          - {name: awarded_kw, data_type: double, description: "Volume of this award, kW"}
          - {name: shortfall_rate, data_type: double, description: The share of this award that was not held}
          - {name: fee_yen, data_type: "decimal(24, 6)", description: "ΔkW fee, price × awarded kW, yen"}
          - {name: penalty1_yen, data_type: "decimal(24, 6)", description: "Penalty for capacity not held, yen"}
          - {name: penalty2_yen, data_type: "decimal(24, 6)", description: "Penalty for commands not followed, yen"}

      - name: assessment_minutes
        description: >
          Assessment II minute by minute, for the 3-hour blocks that a resource's statement charts.
          Responses are measured from the baseline, up positive.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: timestamp, data_type: timestamp, description: Start of the minute}
          - {name: baseline_kw, data_type: double, description: "The level from which the response is measured, kW"}
          - {name: command_kw, data_type: double, description: "The EDC command, kW"}
          - {name: band_low_kw, data_type: double, description: "Lowest response that passes, kW"}
          - {name: band_high_kw, data_type: double, description: "Highest response that passes, kW"}
          - {name: metered_response_kw, data_type: double, description: "Response as metered, kW"}
          - {name: response_kw, data_type: double, description: "Response as tested: without GF, and for 三次② the slot's mean, kW"}
          - {name: in_band, data_type: boolean, description: Whether the minute passes}

      - name: energy_slots
        description: >
          One row per rule set, resource and slot that was awarded or called, or that has a plan and
          a full meter record. Up is positive.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: baseline_kwh, data_type: bigint, description: "The market's baseline, kWh; without an award, the plan or High 4 of 5"}
          - {name: actual_kwh, data_type: bigint, description: "Output, or demand at the sending end, kWh"}
          - {name: market_kwh, data_type: bigint, description: "Energy delivered to the balancing market, kWh"}
          - {name: prime_kwh, data_type: bigint, description: "Energy delivered as 電源Ⅰ´, kWh"}
          - {name: imbalance_kwh, data_type: bigint, description: "Energy against the plan outside awards and calls, kWh; NULL within them"}
          - {name: v1_yen_per_kwh, data_type: "decimal(24, 6)", description: "Price of energy up, after any cap, yen/kWh; NULL if it has bands"}
          - {name: v2_yen_per_kwh, data_type: "decimal(24, 6)", description: "Price of energy down, after any cap, yen/kWh; NULL if it has bands"}
          - {name: energy_yen, data_type: "decimal(24, 6)", description: "Payment to the resource for market and 電源Ⅰ´ energy, yen"}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}
          - {name: up_kwh, data_type: bigint, description: "Market and 電源Ⅰ´ energy up, kWh"}
          - {name: down_kwh, data_type: bigint, description: "The same, down, as a positive number, kWh; storage can have both"}
          - {name: up_yen, data_type: "decimal(24, 6)", description: "Earned for energy up, yen"}
          - {name: down_yen, data_type: "decimal(24, 6)", description: "Charged for energy down, yen"}

      - name: prime_slots
        description: >
          One row per rule set, resource and slot of a 電源Ⅰ´ call.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: called_kw, data_type: double, description: "Volume called, kW"}
          - {name: reference_kw, data_type: double, description: "A generator's plan, or demand's High 4 of 5, kW"}
          - {name: baseline_kw, data_type: double, description: "The market's baseline (ΔkW基準値), kW; NULL without an award"}
          - {name: actual_kw, data_type: double, description: "Mean output or demand, kW"}
          - {name: delivered_kw, data_type: double, description: "電源Ⅰ´ delivery, kW"}
          - {name: passed, data_type: boolean, description: Whether the delivery reached the call; NULL out of season or when not known}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}

      - name: retailer_energy
        description: >
          One row per rule set, aggregator, retailer and awarded or called slot, at the sending end.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: area, data_type: varchar, description: Grid area}
          - {name: retailer, data_type: varchar, description: Retailer}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: baseline_kwh, data_type: bigint, description: "The retailer's part of the baseline, kWh; in a call, its customers' High 4 of 5"}
          - {name: actual_kwh, data_type: bigint, description: "Demand of the retailer's customers, kWh"}
          - {name: negawatt_kwh, data_type: bigint, description: "Baseline less demand (ネガワット調整金の対象電力量), kWh"}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}

      - name: retailer_imbalance
        description: >
          One row per rule set, area, retailer and slot of the retailer_demand feed.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: area, data_type: varchar, description: Grid area}
          - {name: retailer, data_type: varchar, description: Retailer}
          - {name: slot_start, data_type: timestamp, description: Start of the slot}
          - {name: planned_kwh, data_type: bigint, description: "The retailer's demand plan, kWh"}
          - {name: actual_kwh, data_type: bigint, description: "Its metered demand, kWh"}
          - {name: reserve_kwh, data_type: bigint, description: "Its negawatt energy over all aggregators, kWh; NULL if any is not known"}
          - {name: imbalance_kwh, data_type: bigint, description: "Plan less demand with the reserve added back, kWh; a surplus is positive"}

      - name: prequalification
        description: >
          One row per rule set, resource and trial run (事前審査).
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: product, data_type: varchar, description: Reserve product}
          - {name: start, data_type: timestamp, description: Start of the trial}
          - {name: end, data_type: timestamp, description: End of the trial}
          - {name: trial_kw, data_type: double, description: "Volume tested, kW"}
          - {name: slots, data_type: bigint, description: Slots in the trial}
          - {name: slots_passed, data_type: bigint, description: Slots that passed Assessment II}
          - {name: passed, data_type: boolean, description: Whether every slot passed and the volume was shown; NULL when not known}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}

      - name: assessment_findings
        description: >
          Faults in a resource's inputs, and broken rules of the customer lists.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: finding, data_type: varchar, description: Kind of fault}
          - {name: start, data_type: timestamp, description: When it begins; NULL if it has no time}
          - {name: detail, data_type: varchar, description: "What is wrong, and what was done about it"}

      - name: settlement
        description: >
          One row per rule set, month and resource with an award, a call or a trial.
        columns:
          - {name: rules, data_type: varchar, description: Rule set}
          - {name: month, data_type: date, description: First day of the delivery month}
          - {name: resource, data_type: varchar, description: Generator or aggregator}
          - {name: area, data_type: varchar, description: Grid area}
          - {name: kind, data_type: varchar, description: "generator, storage or demand"}
          - {name: slots_awarded, data_type: bigint, description: Slots with an award}
          - {name: slots_short, data_type: bigint, description: Slots that fell short in Assessment I}
          - {name: slots_passed, data_type: bigint, description: Slots that passed Assessment II}
          - {name: slots_failed, data_type: bigint, description: Slots that failed Assessment II}
          - {name: failures_counted, data_type: bigint, description: Failures that count towards a new prequalification}
          - {name: requalify, data_type: boolean, description: "Whether the resource, or one of its patterns, must prequalify again"}
          - {name: prime_slots_failed, data_type: bigint, description: Called slots in which 電源Ⅰ´ was not delivered}
          - {name: fee_yen, data_type: "decimal(24, 6)", description: "ΔkW fee, price × awarded kW, yen"}
          - {name: penalty1_yen, data_type: "decimal(24, 6)", description: "Penalty for capacity not held, yen"}
          - {name: penalty2_yen, data_type: "decimal(24, 6)", description: "Penalty for commands not followed, yen"}
          - {name: up_kwh, data_type: bigint, description: "Market and 電源Ⅰ´ energy up, in the slots where it is known, kWh"}
          - {name: down_kwh, data_type: bigint, description: "The same, down, as a positive number, kWh"}
          - {name: imbalance_kwh, data_type: bigint, description: "Energy against the plan in other slots that have a plan and a full meter record, kWh"}
          - {name: energy_yen, data_type: "decimal(24, 6)", description: "Payment for the energy that is known and priced, yen"}
          - {name: net_yen, data_type: bigint, description: "Fee less penalties plus energy, cut once to whole yen, yen; NULL if a penalty is not known"}
          - {name: synthetic, data_type: boolean, description: Whether any assessment feed is labelled synthetic}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: What went wrong or is missing}
          - {name: basis_id, data_type: varchar, description: The rows of result_inputs that it was worked out from}
          - {name: member, data_type: varchar, description: "Trading member (取引会員)"}
          - {name: trading_fee_yen, data_type: "decimal(24, 6)", description: "Trading fee (売買手数料), yen; not in net_yen"}
          - {name: up_yen, data_type: "decimal(24, 6)", description: "Earned for energy up, yen"}
          - {name: down_yen, data_type: "decimal(24, 6)", description: "Charged for energy down, yen"}

      - name: member_statement
        description: >
          One row per rule set, month and member with an award: what it is paid, after trading fee and
          tax. It is the sum of its rows in member_invoices.
        columns:
          - {name: rules, data_type: varchar, description: "Rule set"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: member, data_type: varchar, description: "Trading member (取引会員)"}
          - {name: capacity_yen, data_type: bigint, description: "Capacity payment (ΔkW料金), yen"}
          - {name: penalty1_yen, data_type: bigint, description: "Penalty I, yen"}
          - {name: penalty2_yen, data_type: bigint, description: "Both penalties less penalty I, yen"}
          - {name: energy_yen, data_type: bigint, description: "Energy up less energy down, yen"}
          - {name: fee_yen, data_type: bigint, description: "Trading fee (売買手数料), yen"}
          - {name: tax_yen, data_type: bigint, description: "All taxes, net, positive to the member, yen"}
          - {name: balance_yen, data_type: bigint, description: "Capacity − penalties + energy − fee + tax, yen; NULL if a penalty is not known"}
          - {name: synthetic, data_type: boolean, description: "Whether any assessment feed is labelled synthetic"}
          - {name: status, data_type: varchar, description: "ok, approximate or unavailable"}
          - {name: note, data_type: varchar, description: "What went wrong or is missing"}
          - {name: basis_id, data_type: varchar, description: "The rows of result_inputs that it was worked out from"}

      - name: member_invoices
        description: One row per rule set, month, member and area, as each area's operator bills it.
        columns:
          - {name: rules, data_type: varchar, description: "Rule set"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: member, data_type: varchar, description: "Trading member (取引会員)"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: capacity_yen, data_type: bigint, description: "Capacity payment (ΔkW料金), yen"}
          - {name: penalty1_yen, data_type: bigint, description: "Penalty I, yen"}
          - {name: penalty2_yen, data_type: bigint, description: "Both penalties less penalty I, yen"}
          - {name: up_yen, data_type: bigint, description: "Earned for energy up, yen"}
          - {name: down_yen, data_type: bigint, description: "Charged for energy down, yen"}
          - {name: revenue_tax_yen, data_type: bigint, description: "Revenue tax (収入割) added to what the member is paid, yen"}
          - {name: business_tax_yen, data_type: bigint, description: "Business tax (事業税) added to what it is charged, yen"}
          - {name: consumption_tax_yen, data_type: bigint, description: "Consumption tax, net, positive to the member, yen"}
          - {name: fee_yen, data_type: bigint, description: "Trading fee (売買手数料), yen"}
          - {name: tax_yen, data_type: bigint, description: "All taxes, net, positive to the member, yen"}
          - {name: balance_yen, data_type: bigint, description: "Capacity − penalties + energy − fee + tax, yen; NULL if a penalty is not known"}
