"""What forecast error costs: the ΔkW / kWh market model of Ogawa and Yamashita (2023)."""
