id: parissqm
method: smoothed-median
simulated: true
base: 2017-10-11
contributors: [pns]
params: {min_sales: 20}
