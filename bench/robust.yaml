id: robust
method: repeat-sales
base: 2000-01
params: {tiers: true}
