id: fund
method: risk-control
simulated: true
base: 2018-01-02
contributors: [bank]
params: {nav: SIM.nav, dividend: SIM.dividend, rate: SIM.rate}
