# The markets of the rule book's Schedule B. It gives no start dates, so each starts with its data.
id: rezi-brooklyn
name: Brooklyn median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [kings-county]
select:
  county: ["36047"]
params: {categories: [condo, coop, one_family, new_construction]}
---
id: rezi-manhattan
name: Manhattan median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [new-york-county]
select:
  county: ["36061"]
params: {categories: [condo, coop, one_family, new_construction]}
---
id: rezi-queens
name: Queens median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [queens-county]
select:
  county: ["36081"]
params: {categories: [condo, coop, one_family, new_construction]}
---
id: rezi-new-york-city
name: New York City median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [kings-county, new-york-county, queens-county]
select:
  county: ["36047", "36061", "36081"]
params: {categories: [condo, coop, one_family, new_construction]}
---
id: rezi-miami
name: Miami median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [miami-dade-county]
select:
  county: ["12086"]
---
id: rezi-phoenix
name: Phoenix median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [maricopa-county]
select:
  county: ["04013"]
---
id: rezi-las-vegas
name: Las Vegas median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [clark-county]
select:
  county: ["32003"]
---
id: rezi-raleigh
name: Raleigh median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [wake-county]
select:
  county: ["37183"]
---
id: rezi-charlotte
name: Charlotte median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [mecklenburg-county]
select:
  county: ["37119"]
---
id: rezi-seattle
name: Seattle median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [king-county]
select:
  county: ["53033"]
---
id: rezi-st-petersburg
name: St. Petersburg median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [pinellas-county]
select:
  county: ["12103"]
---
id: rezi-tampa
name: Tampa median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [hillsborough-county]
select:
  county: ["12057"]
---
id: rezi-columbus
name: Columbus median home prices
method: tiered-median
unit: index points
currency: USD
contributors: [franklin-county]
select:
  county: ["39049"]
