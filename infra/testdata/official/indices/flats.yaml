id: flats
method: hedonic
base: 2018
contributors: [deeds]
select: {property_type: condo}
params: {log: [area_sqm], categories: [district], standard_errors: true}
