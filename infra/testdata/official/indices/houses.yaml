id: houses
method: stratified
base: 2018
contributors: [deeds]
select: {property_type: single_family}
params: {strata: [district], per_sqm: true}
