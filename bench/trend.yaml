id: trend
method: trend
base: 2000-01
params: {by: district}
