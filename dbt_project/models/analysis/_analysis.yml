sources:
  - name: marts
    tables:
      - name: comparisons
        description: >
          Our volumes beside another set of figures, as means over the days both have. Where one
          side has shorter blocks, their mean is taken. One row per ours, theirs, area, product,
          month, block and band.
        columns:
          - {name: ours, data_type: varchar, description: "The rule set, with the revision if revisions are compared"}
          - name: theirs
            data_type: varchar
            description: Another rule set or revision, exchange tendered, or exchange table
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: product, data_type: varchar, description: "Reserve product"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - {name: band, data_type: integer, description: "Forecast band, for a 三次② table"}
          - {name: ours_mw, data_type: double, description: "Our mean volume, MW"}
          - {name: theirs_mw, data_type: double, description: "Their mean volume, MW"}
          - {name: ratio, data_type: double, description: "ours_mw ÷ theirs_mw; NULL where theirs is 0"}
          - name: day_count
            data_type: integer
            description: Number of delivery days compared; NULL for a 三次② table
          - name: status
            data_type: varchar
            description: >
              ok; approximate if a figure of either side is, or if a day is left out because one is
              unavailable or covers part of the block; unavailable if every day is
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}

      - name: h3_shares
        description: >
          Published requirements as a share of H3, beside the 7% line. One row per rules, area,
          product, month, block_minutes and block.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: product, data_type: varchar, description: "Reserve product"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - {name: requirement_mw, data_type: double, description: "Mean requirement over the published days, MW"}
          - name: h3_mw
            data_type: double
            description: >
              H3 of the window's middle month, else of the delivery month, else the system capacity,
              MW
          - {name: share_pct, data_type: double, description: "requirement_mw ÷ h3_mw, percent"}
          - name: line_pct
            data_type: double
            description: 7, or for Okinawa its largest unit plus 電源Ⅰ-a ÷ h3_mw, percent
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - {name: day_count, data_type: integer, description: "Number of delivery days in the mean"}

      - name: non_coincidence
        description: >
          不等時性: 複合 against the sum of 一次, 二次①, 二次② and 三次①, on days that have all five. One row per
          rules, area, month, block_minutes and block.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: month, data_type: date, description: "First day of the delivery month"}
          - {name: block, data_type: integer, description: "Block of the day, from 1"}
          - {name: block_minutes, data_type: integer, description: "Length of the block, minutes"}
          - {name: composite_mw, data_type: double, description: "Mean 複合 requirement, MW"}
          - {name: sum_mw, data_type: double, description: "Mean sum of the four products' requirements, MW"}
          - {name: saving_mw, data_type: double, description: "sum_mw − composite_mw, MW"}
          - {name: ratio, data_type: double, description: "composite_mw ÷ sum_mw"}
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
          - {name: day_count, data_type: integer, description: "Number of delivery days in the mean"}
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}

      - name: annual_reserve
        description: >
          The reserve (電源Ⅰ) a fiscal year's data calls for, in five cases. One row per rules, area,
          fiscal_year and study_case.
        columns:
          - {name: rules, data_type: varchar, description: "Name of the rule set"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: fiscal_year, data_type: integer, description: "Fiscal year of the data"}
          - {name: study_case, data_type: varchar, description: "1 to 4, or all"}
          - {name: slot_count, data_type: integer, description: "Number of slots in the case that have an error"}
          - {name: variation_mw, data_type: double, description: "3σ of residual demand less its slot mean, MW"}
          - name: error_mw
            data_type: double
            description: >
              2σ of the error against the ahead forecast, after zero_point_mw is taken off, MW
          - name: zero_point_mw
            data_type: double
            description: Mean demand-plan error over the case's slots (ゼロ点補正量), MW
          - {name: contingency_mw, data_type: double, description: "The year's highest share of the largest unit, MW"}
          - {name: reserve_mw, data_type: double, description: "variation_mw + error_mw + contingency_mw, MW"}
          - {name: system_capacity_mw, data_type: double, description: "The supply plan's H3, MW"}
          - {name: reserve_pct, data_type: double, description: "reserve_mw ÷ system_capacity_mw, percent"}
          - name: coverage
            data_type: double
            description: >
              The lowest of the coverage of errors and of telemetry, over the year and over the
              case's slots, 0 to 1
          - name: status
            data_type: varchar
            description: ok, approximate (a stand-in or too little data) or unavailable
          - {name: note, data_type: varchar, description: "What stood in, or what is missing"}
          - {name: synthetic, data_type: boolean, description: "Whether any input file is labelled synthetic"}
