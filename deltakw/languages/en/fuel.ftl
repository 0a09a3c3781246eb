fuel-coal = coal
fuel-gas = gas
fuel-oil = oil
