id: hedonic
method: hedonic
base: 2015
params: {log: [area_sqm], numeric: [storey], categories: [district, property_type, condition]}
