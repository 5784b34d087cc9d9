# The nine Census divisions, by their states' FIPS codes. They blend in no FHFA levels.
id: cs-division-new-england
name: New England division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["09", "23", "25", "33", "44", "50"]
params: {seasonal_adjustment: true}
---
id: cs-division-middle-atlantic
name: Middle Atlantic division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["34", "36", "42"]
params: {seasonal_adjustment: true}
---
id: cs-division-east-north-central
name: East North Central division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["17", "18", "26", "39", "55"]
params: {seasonal_adjustment: true}
---
id: cs-division-west-north-central
name: West North Central division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["19", "20", "27", "29", "31", "38", "46"]
params: {seasonal_adjustment: true}
---
id: cs-division-south-atlantic
name: South Atlantic division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["10", "11", "12", "13", "24", "37", "45", "51", "54"]
params: {seasonal_adjustment: true}
---
id: cs-division-east-south-central
name: East South Central division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["01", "21", "28", "47"]
params: {seasonal_adjustment: true}
---
id: cs-division-west-south-central
name: West South Central division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["05", "22", "40", "48"]
params: {seasonal_adjustment: true}
---
id: cs-division-mountain
name: Mountain division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["04", "08", "16", "30", "32", "35", "49", "56"]
params: {seasonal_adjustment: true}
---
id: cs-division-pacific
name: Pacific division single-family home prices
method: repeat-sales
unit: index points
currency: USD
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  state: ["02", "06", "15", "41", "53"]
params: {seasonal_adjustment: true}
