# The five condominium indices, and the two of the rule book's Appendix I.
id: cs-boston-condo
name: Boston condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["25009", "25017", "25021", "25023", "25025", "33015", "33017"]
params: {seasonal_adjustment: true}
---
id: cs-chicago-condo
name: Chicago condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["17031", "17037", "17043", "17063", "17089", "17093", "17111", "17197"]
params: {seasonal_adjustment: true}
---
id: cs-los-angeles-condo
name: Los Angeles condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["06037", "06059"]
params: {seasonal_adjustment: true}
---
id: cs-new-york-condo
name: New York condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["09001", "09009", "34003", "34013", "34017", "34019", "34021", "34023", "34025", "34027", "34029", "34031",
           "34035", "34037", "34039", "34041", "36005", "36027", "36047", "36059", "36061", "36071", "36079", "36081",
           "36085", "36087", "36103", "36119", "42103"]
params: {seasonal_adjustment: true}
---
id: cs-san-francisco-condo
name: San Francisco condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["06001", "06013", "06041", "06075", "06081"]
params: {seasonal_adjustment: true}
---
id: cs-miami-condo
name: Miami condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["12011", "12086", "12099"]
params: {seasonal_adjustment: true}
---
id: cs-san-diego-condo
name: San Diego condominium prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [condo]
  county: ["06073"]
params: {seasonal_adjustment: true}
