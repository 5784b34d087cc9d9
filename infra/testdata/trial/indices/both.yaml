id: both
method: composite
simulated: true
base: 2016-01
params:
  references:
    - {month: 2016-01, values: {north: 3, south: 2}}
