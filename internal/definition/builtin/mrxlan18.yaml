id: mrxlan18
name: Länsförsäkringar Fastighetsfond at 18% volatility
method: risk-control
unit: index points
currency: SEK
tickers: [MRXLAN18 Index, .MRXLAN18]
base: 2013-02-01
contributors: [lanfast, stibor]
params:
  nav: LANFAST
  dividend: LANFAST.dividend
  rate: STIB3M
  component_base: 2013-01-02
