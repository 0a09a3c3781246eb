"""The grid's fixed facts: areas, products, the calendar, and time series."""
