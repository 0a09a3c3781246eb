# Tables that ingest writes. The store creates them from these descriptions.
sources:
  - name: marts
    tables:
      - name: ingested_files
        description: Each file's fate; a zip has a row per member. One row per file_id.
        columns:
          - name: file_id
            data_type: varchar
            description: Hash of the content and of how it was read; deltakw withdraw takes it
          - {name: file_name, data_type: varchar, description: "Name as given, with its folder or zip"}
          - {name: sha256, data_type: varchar, description: "SHA-256 of the file's bytes"}
          - name: original_sha256
            data_type: varchar
            description: SHA-256 of the file or zip that is kept under originals/
          - {name: feed, data_type: varchar, description: "The feed it was recognised as"}
          - {name: layout, data_type: varchar, description: "The layout it was recognised as"}
          - {name: areas, data_type: varchar, description: "Its areas, separated by commas"}
          - {name: row_count, data_type: bigint, description: "Number of rows read"}
          - {name: first_time, data_type: timestamp, description: "Its earliest time"}
          - {name: last_time, data_type: timestamp, description: "Its latest time"}
          - {name: updated_at, data_type: timestamp, description: "The file's own update stamp"}
          - {name: ingested_at, data_type: timestamp, description: "When it was ingested, Japan time"}
          - {name: ingest_order, data_type: integer, description: "Its place in the order of ingest"}
          - {name: fate, data_type: varchar, description: "loaded, refused or withdrawn"}
          - {name: reason, data_type: varchar, description: "Why it was refused: file, place, cause and remedy"}
          - {name: note, data_type: varchar, description: "What the reader noticed"}
          - {name: synthetic, data_type: boolean, description: "Whether its name labels it synthetic"}

      - name: telemetry
        description: >
          Usable residual demand, as a view over the home's Parquet files. One row per area and
          timestamp. Filter on a range of timestamp to read only those months.
        config: {meta: {parquet_view: true}}
        columns:
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: timestamp, data_type: timestamp, description: "Time of the sample, Japan time"}
          - {name: residual_demand_mw, data_type: double, description: "Demand less solar and wind (残余需要), MW"}

      - name: telemetry_minutes
        description: 1-minute means of telemetry, as a view. One row per area and minute_start.
        config: {meta: {parquet_view: true}}
        columns:
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: minute_start, data_type: timestamp, description: "Start of the minute, Japan time"}
          - {name: mean_mw, data_type: double, description: "Mean residual demand, MW"}
          - {name: sample_count, data_type: bigint, description: "Number of samples in the minute"}

      - name: telemetry_slots
        description: >
          30-minute summaries of telemetry. One row per area and slot_start that has a sample.
        columns:
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: slot_start, data_type: timestamp, description: "Start of the 30-minute slot, Japan time"}
          - name: step_s
            data_type: integer
            description: Usual interval between samples, seconds; 0 for a lone sample
          - {name: sample_count, data_type: integer, description: "Number of usable samples"}
          - {name: mean_mw, data_type: double, description: "Mean residual demand, MW"}
          - {name: min_mw, data_type: double, description: "Lowest residual demand, MW"}
          - {name: max_mw, data_type: double, description: "Highest residual demand, MW"}
          - {name: demand_mean_mw, data_type: double, description: "Mean demand where the feed gives it, MW"}
          - {name: wind_mean_mw, data_type: double, description: "Mean wind output where the feed gives it, MW"}
          - {name: lacks_wind, data_type: boolean, description: "Whether a sample's residual demand is demand less solar alone"}

      - name: flagged_values
        description: >
          Impossible values: kept here, and left out of everything else. One row per feed, area,
          timestamp and quantity.
        columns:
          - {name: feed, data_type: varchar, description: "telemetry or slots"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: timestamp, data_type: timestamp, description: "Time of the sample or start of the slot, Japan time"}
          - {name: quantity, data_type: varchar, description: "The feed's column"}
          - {name: value_mw, data_type: double, description: "The value as given, MW; NaN shows as infinity"}
          - {name: reason, data_type: varchar, description: "Why it cannot be true"}

      - name: findings
        description: >
          Doubtful but possible stretches, which are used. One row per stretch and quantity.
        columns:
          - {name: feed, data_type: varchar, description: "telemetry or slots"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: quantity, data_type: varchar, description: "The feed's column"}
          - {name: start_time, data_type: timestamp, description: "Start of the stretch, Japan time"}
          - {name: end_time, data_type: timestamp, description: "End of the stretch, not included"}
          - {name: kind, data_type: varchar, description: "The kind of doubt"}
          - {name: detail, data_type: varchar, description: "Its size"}

      - name: superseded_values
        description: >
          Measurements that a later file replaced with another value. One row per value and file.
        columns:
          - {name: feed, data_type: varchar, description: "telemetry or slots"}
          - {name: area, data_type: varchar, description: "Grid area"}
          - {name: timestamp, data_type: timestamp, description: "Time of the sample or start of the slot, Japan time"}
          - {name: quantity, data_type: varchar, description: "The feed's column"}
          - {name: value_mw, data_type: double, description: "The value that no longer stands, MW"}
          - {name: file_id, data_type: varchar, description: "The file that gave it"}
