id: stratified
method: stratified
base: 2015
params: {strata: [district, property_type], per_sqm: true}
