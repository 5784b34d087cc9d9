id: total
method: aggregate
base: 2018
params:
  contributions: true
  weights: [{year: 2019, values: {flats: 2, houses: 3}}]
