models:
  - name: market_results
    description: >
      The balancing market as it cleared, from the exchange's results: final ones where they have
      been ingested, else provisional. One row per area, product, delivery_date and block.
    columns:
      - {name: area, description: "Grid area"}
      - {name: product, description: "Reserve product, or primary_offline for 一次オフライン"}
      - {name: delivery_date, description: "Delivery day"}
      - {name: block, description: "Block of the day, from 1"}
      - {name: block_minutes, description: "Length of the block, 180 or 30"}
      - {name: block_start, description: "Start of the block, Japan time"}
      - {name: tendered_mw, description: "Tendered by the area's operator (募集量), MW"}
      - {name: offered_mw, description: "Offered by the area's resources (応札量), MW"}
      - {name: awarded_mw, description: "Awarded to the area's operator, from any area (落札量, TSO別), MW. It may exceed tendered_mw"}
      - {name: shortfall_mw, description: "Tendered less awarded, at least 0 (未達), MW"}
      - {name: home_awarded_mw, description: "The part of awarded_mw from the area's own resources, MW"}
      - {name: supplied_mw, description: "Awarded to the area's resources, by any operator (落札量, 電源属地別), MW"}
      - {name: offer_count, description: "Number of offers by the area's resources"}
      - {name: award_count, description: "Number of awards to them"}
      - {name: mean_price_yen_per_kw, description: "Mean price of awarded_mw, yen per ΔkW and 30 minutes; NULL without awards, and in the daily files of fiscal 2021"}
      - {name: supplied_mean_price_yen_per_kw, description: "Mean price of supplied_mw, yen per ΔkW and 30 minutes; NULL without awards"}
      - {name: max_price_yen_per_kw, description: "Highest price within awarded_mw, yen per ΔkW and 30 minutes"}
      - {name: supplied_max_price_yen_per_kw, description: "Highest price within supplied_mw, yen per ΔkW and 30 minutes"}
      - {name: min_price_yen_per_kw, description: "Lowest price within awarded_mw, yen per ΔkW and 30 minutes"}
      - {name: supplied_min_price_yen_per_kw, description: "Lowest price within supplied_mw, yen per ΔkW and 30 minutes"}
      - {name: is_final, description: "Whether the results are final (確報値), not provisional (速報値)"}

  - name: market_kinds
    description: >
      The market's awards by kind of resource, all areas together. One row per product,
      resource_kind, delivery_date and block.
    columns:
      - {name: product, description: "Reserve product, or primary_offline for 一次オフライン"}
      - {name: resource_kind, description: "thermal, hydro (with pumped storage), battery, vpp, or the exchange's name for another"}
      - {name: delivery_date, description: "Delivery day"}
      - {name: block, description: "Block of the day, from 1"}
      - {name: block_minutes, description: "Length of the block, 180 or 30"}
      - {name: awarded_mw, description: "Awarded, MW"}
      - {name: awarded_share, description: "Its share of the block's awards, 0 to 1; NULL if there are none"}
      - {name: award_count, description: "Number of awards"}
      - {name: mean_price_yen_per_kw, description: "Mean price, yen per ΔkW and 30 minutes; NULL without awards"}
      - {name: max_price_yen_per_kw, description: "Highest price, yen per ΔkW and 30 minutes"}
      - {name: min_price_yen_per_kw, description: "Lowest price, yen per ΔkW and 30 minutes"}
      - {name: is_final, description: "Whether the results are final (確報値), not provisional (速報値)"}
