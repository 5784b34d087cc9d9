# Forty years of days make a first release of over 10,000 values.
id: old-fund
method: risk-control
simulated: true
base: 1977-03-01
contributors: [archivist]
params: {nav: SIM.nav, rate: SIM.rate}
