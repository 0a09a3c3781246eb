fuel-coal = 石炭
fuel-gas = ガス
fuel-oil = 石油
