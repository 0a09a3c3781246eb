# Tables that Python assets write. The store creates them from these descriptions.
sources:
  - name: marts
    tables:
      - name: procurement
        description: >
          The volume to buy, as last published. One row per rules, area, product, delivery_date and
          block.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: product, data_type: varchar, description: "Reserve product"}
          - {name: delivery_date, data_type: date, description: "Delivery day"}
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: week_start, data_type: date, description: "The Saturday that opens the delivery week"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - name: normal_mw
            data_type: double
            description: Normal part (平常時), MW; includes additional_mw only when that is called for
          - name: contingency_mw
            data_type: double
            description: Share of the pool's largest unit (電源脱落), MW; 0 for 二次② and 三次②
          - name: requirement_mw
            data_type: double
            description: normal_mw + contingency_mw (必要量), MW to 1 kW; NULL when unavailable
          - name: additional_mw
            data_type: double
            description: The rest up to 3σ where 1σ is bought, MW; otherwise 0
          - name: additional_called
            data_type: boolean
            description: Whether the additional volume is needed, for a low reserve margin or by rule
          - name: deducted_mw
            data_type: double
            description: Pumped storage and headroom held outside the market, MW
          - name: tendered_mw
            data_type: double
            description: >
              Volume tendered (募集量): requirement_mw less any additional volume that the market
              does not buy, less deducted_mw, at least 0, MW
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - name: warning
            data_type: varchar
            description: >
              Doubtful values that move the figure, a line each, with the exclusions row to add
          - name: revision
            data_type: integer
            description: 1 when first published, and one more at each change of this row
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - name: inputs_id
            data_type: varchar
            description: The document in evidence that lists the window's files
          - {name: evidence_id, data_type: varchar, description: "The document in evidence that explains the row"}
          - {name: basis_id, data_type: varchar, description: "The rows of result_inputs that it was worked out from"}
          - {name: stale, data_type: boolean, description: "Whether its inputs have changed since; the status is then not ok"}

      - name: procurement_history
        description: Every revision ever published. One row per key of procurement and revision.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: product, data_type: varchar, description: "Reserve product"}
          - {name: delivery_date, data_type: date, description: "Delivery day"}
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: week_start, data_type: date, description: "The Saturday that opens the delivery week"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - name: normal_mw
            data_type: double
            description: Normal part (平常時), MW; includes additional_mw only when that is called for
          - name: contingency_mw
            data_type: double
            description: Share of the pool's largest unit (電源脱落), MW; 0 for 二次② and 三次②
          - name: requirement_mw
            data_type: double
            description: normal_mw + contingency_mw (必要量), MW to 1 kW; NULL when unavailable
          - name: additional_mw
            data_type: double
            description: The rest up to 3σ where 1σ is bought, MW; otherwise 0
          - name: additional_called
            data_type: boolean
            description: Whether the additional volume is needed, for a low reserve margin or by rule
          - name: deducted_mw
            data_type: double
            description: Pumped storage and headroom held outside the market, MW
          - name: tendered_mw
            data_type: double
            description: >
              Volume tendered (募集量): requirement_mw less any additional volume that the market
              does not buy, less deducted_mw, at least 0, MW
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - name: warning
            data_type: varchar
            description: >
              Doubtful values that move the figure, a line each, with the exclusions row to add
          - name: revision
            data_type: integer
            description: 1 when first published, and one more at each change of this row
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - name: inputs_id
            data_type: varchar
            description: The document in evidence that lists the window's files
          - {name: evidence_id, data_type: varchar, description: "The document in evidence that explains the row"}
          - {name: published_at, data_type: timestamp, description: "When the revision was published, Japan time"}
          - {name: publication, data_type: integer, description: "Number of the journal entry that published it"}

      - name: monthly_requirements
        description: >
          The normal part of every product but 三次②, as last sized. One row per rules, area, product,
          month, valid_from and block.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: product, data_type: varchar, description: "Reserve product"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - name: valid_from
            data_type: date
            description: >
              First delivery day of the table: that of the month, unless a rule changes in it
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - {name: normal_mw, data_type: double, description: "The σ-equivalent value at level, at least 0, MW"}
          - name: additional_mw
            data_type: double
            description: The rest up to 3σ where 1σ is bought, MW; otherwise 0
          - {name: level, data_type: double, description: "Level of the percentile bought, 0 to 1"}
          - {name: sample_count, data_type: integer, description: "Number of samples ranked"}
          - {name: coverage, data_type: double, description: "Samples ÷ those of a complete window, 0 to 1"}
          - name: resolution_s
            data_type: integer
            description: Step of the telemetry the window was computed at, seconds
          - {name: set_at, data_type: timestamp, description: "Time of the sample of that rank"}
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - name: warning
            data_type: varchar
            description: >
              Doubtful values that move the figure, a line each, with the exclusions row to add
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - {name: evidence_id, data_type: varchar, description: "The document in evidence that explains the row"}
          - {name: basis_id, data_type: varchar, description: "The rows of result_inputs that it was worked out from"}

      - name: tertiary2_table
        description: >
          The 三次② table (必要量テーブル), before any reduction factor. One row per rules, area, month,
          valid_from, block and band.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - name: valid_from
            data_type: date
            description: >
              First delivery day of the table: that of the month, unless a rule changes in it
          - {name: block, data_type: integer, description: "3-hour block of the day, 1 to 8"}
          - name: band
            data_type: integer
            description: Band of the ahead forecast as a share of installed capacity, from 1
          - {name: ahead_mw, data_type: double, description: "σ-equivalent value of ahead forecast − actual, MW"}
          - {name: gc_mw, data_type: double, description: "σ-equivalent value of gate-closure forecast − actual, MW"}
          - {name: requirement_mw, data_type: double, description: "ahead_mw − gc_mw, at least 0, MW"}
          - {name: sample_count, data_type: integer, description: "Number of samples ranked"}
          - {name: full_mw, data_type: double, description: "The 3σ value, MW; requirement_mw is less where 1σ is bought"}
          - {name: band_from, data_type: integer, description: "Lowest band whose samples the cell takes in"}
          - {name: band_to, data_type: integer, description: "Highest band whose samples the cell takes in"}
          - {name: coverage, data_type: double, description: "The block's coverage in the later year, 0 to 1"}
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - name: warning
            data_type: varchar
            description: >
              Doubtful values that move the figure, a line each, with the exclusions row to add
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - {name: evidence_id, data_type: varchar, description: "The document in evidence that explains the row"}
          - {name: basis_id, data_type: varchar, description: "The rows of result_inputs that it was worked out from"}

      - name: largest_units
        description: >
          Each area's share of its pool's largest unit. One row per rules, area and delivery_date.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: delivery_date, data_type: date, description: "Delivery day"}
          - {name: week_start, data_type: date, description: "The Saturday that opens the delivery week"}
          - {name: pool, data_type: varchar, description: "50hz, 60hz or okinawa"}
          - {name: unit, data_type: varchar, description: "The largest unit able to run on any day of the week"}
          - {name: unit_area, data_type: varchar, description: "The unit's area"}
          - {name: unit_mw, data_type: double, description: "The unit's capacity, MW"}
          - name: shared_mw
            data_type: double
            description: >
              What the pool shares: the unit, less any emergency support, MW. 一次 may share less
          - name: fiscal_year
            data_type: integer
            description: Fiscal year of the capacities; NULL for the built-in ones
          - {name: capacity_month, data_type: integer, description: "Month of the capacities, 1 to 12; NULL for the whole year's"}
          - {name: area_capacity_mw, data_type: double, description: "The area's system capacity, MW"}
          - {name: pool_capacity_mw, data_type: double, description: "The pool's system capacity, MW"}
          - name: contingency_mw
            data_type: double
            description: shared_mw × area_capacity_mw ÷ pool_capacity_mw, MW
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - {name: basis_id, data_type: varchar, description: "The rows of result_inputs that it was worked out from"}

      - name: evidence
        description: What stands behind each figure; deltakw explain reads it. One row per document.
        columns:
          - {name: evidence_id, data_type: varchar, description: "Hash of the document"}
          - name: detail
            data_type: varchar
            description: >
              The document as JSON; an object with the key $ref stands for another document

      - name: result_inputs
        description: >
          What results rest on, as it stood when they were worked out. One row per basis_id, input
          and stretch of time.
        columns:
          - {name: basis_id, data_type: varchar, description: "Hash of the basis"}
          - {name: input, data_type: varchar, description: "A feed, or the columns of one that go together"}
          - {name: subject, data_type: varchar, description: "The area or resource whose input it is"}
          - {name: start, data_type: timestamp, description: "Start of the stretch"}
          - {name: end, data_type: timestamp, description: "End of the stretch, not included"}
          - {name: digest, data_type: varchar, description: "Hash of its values; empty where it had none"}

      - name: stale_results
        description: >
          The weeks and months whose inputs have changed since they were run. Their rows are not ok
          until they are run again. One row per period, area or resource, and changed input.
        columns:
          - {name: kind, data_type: varchar, description: "week for volumes, month for a settlement"}
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: period, data_type: date, description: "First day of the week or month"}
          - {name: subject, data_type: varchar, description: "Area or resource"}
          - {name: input, data_type: varchar, description: "What has changed"}

      - name: messages
        description: The data behind notes and warnings, for wording them in Japanese. One row per text.
        columns:
          - {name: text, data_type: varchar, description: "The English text, as a note has it"}
          - {name: data, data_type: varchar, description: "Its key and values, as JSON"}

      - name: quality_checks
        description: >
          Each gate's latest verdicts, and each warning. One row per check and scope, or per thing
          warned of.
        columns:
          - {name: gate, data_type: varchar, description: "Name of the gate"}
          - name: scope
            data_type: varchar
            description: What it looked at, such as a rule set and week; all for the feeds
          - {name: check_name, data_type: varchar, description: "What was checked"}
          - {name: verdict, data_type: varchar, description: "passed, warned or failed"}
          - {name: area, data_type: varchar, description: "Grid area, where the row concerns one"}
          - {name: detail, data_type: varchar, description: "What was found, and what to do"}

  # What the sizing assets hand to one another. Each has the columns of the table it is published as.
  - name: sizing
    tables:
      - name: monthly_percentiles
        description: The normal parts, as last worked out. Keyed like monthly_requirements.
        config: {meta: {columns_of: monthly_requirements}}
        columns:
          - {name: full_mw, data_type: double, description: "The 3σ value, MW"}
          - {name: fingerprint, data_type: varchar, description: "Hash of all it depends on; an equal one is not worked out again"}
          - &method {name: method, data_type: varchar, description: "Hash of the rules, options and program that gave it"}
          - &inputs {name: inputs_id, data_type: varchar, description: "The document in evidence that lists the window's files"}
          - &samples {name: samples_id, data_type: varchar, description: "The document in evidence that has the ranked samples"}

      - name: tertiary2_cells
        description: The 三次② cells, as last worked out. Keyed like tertiary2_table.
        config: {meta: {columns_of: tertiary2_table}}
        columns: [*method, *inputs, *samples]

      - name: largest_unit_shares
        description: The shares of the largest unit that have passed the volumes gate. Keyed like largest_units.
        config: {meta: {columns_of: largest_units}}
        columns: [*method]

      - name: weekly_volumes
        description: The volumes of weekly runs that have passed their gate and stand. Keyed like procurement.
        config: {meta: {columns_of: procurement}}

      - name: daily_volumes
        description: The volumes of daily runs that have passed their gate and stand. Keyed like procurement.
        config: {meta: {columns_of: procurement}}
