# The nine single-family indices of the rule book's Appendix I.
id: cs-cape-coral
name: Cape Coral single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["12071"]
params: {seasonal_adjustment: true}
---
id: cs-naples
name: Naples single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["12021"]
params: {seasonal_adjustment: true}
---
id: cs-north-port
name: North Port single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["12081", "12115"]
params: {seasonal_adjustment: true}
---
id: cs-oxnard
name: Oxnard single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06111"]
params: {seasonal_adjustment: true}
---
id: cs-riverside
name: Riverside single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06065", "06071"]
params: {seasonal_adjustment: true}
---
id: cs-san-jose
name: San Jose single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06069", "06085"]
params: {seasonal_adjustment: true}
---
id: cs-santa-barbara
name: Santa Barbara single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06083"]
params: {seasonal_adjustment: true}
---
id: cs-santa-rosa
name: Santa Rosa single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06097"]
params: {seasonal_adjustment: true}
---
id: cs-vallejo
name: Vallejo single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06095"]
params: {seasonal_adjustment: true}
