seeds:
  - name: areas
    description: >
      The ten grid areas, with OCCTO's figures that stand in when the user gives none. One row per
      area.
    columns:
      - {name: area, description: "Grid area"}
      - {name: area_number, description: "OCCTO's number, north to south"}
      - {name: name_ja, description: "Japanese name"}
      - {name: pool, description: "The areas that share a largest unit: 50hz, 60hz or okinawa"}
      - {name: reference_capacity_mw, description: "FY2026 peak demand forecast, standing in for system capacity, MW"}
      - {name: reference_unit_mw, description: "Largest unit in FY2018, MW"}

  - name: products
    description: >
      The products' requirements (商品の要件) in OCCTO's 2019 paper. 複合 has none of its own. One row per
      product.
    columns:
      - {name: product, description: "Reserve product"}
      - {name: product_number, description: "Order of display"}
      - {name: name_ja, description: "Japanese name"}
      - {name: response_time_s, description: "Time within which it must respond (応動時間), seconds"}
      - {name: duration_min, description: "Time for which it must hold (継続時間), minutes"}
      - {name: minimum_bid_mw, description: "Minimum bid (最低入札量), MW"}
      - name: relaxed_minimum_bid_mw
        description: Minimum bid with offline monitoring (一次) or the simple command system (三次②), MW
      - {name: shares_largest_unit, description: "Whether it carries a share of the pool's largest unit"}
