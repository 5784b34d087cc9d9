# The twenty metro areas, by their counties' FIPS codes. The rule book's table of the second ten is
# garbled, so those follow the Office of Management and Budget's delineation of 2009.
id: cs-boston
name: Boston single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSBOS, .SPCSBOS]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["25009", "25017", "25021", "25023", "25025", "33015", "33017"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-chicago
name: Chicago single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSCHI, .SPCSCHI]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["17031", "17037", "17043", "17063", "17089", "17093", "17111", "17197"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-denver
name: Denver single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSDEN, .SPCSDEN]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["08001", "08005", "08014", "08019", "08031", "08035", "08039", "08047", "08059", "08093"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-las-vegas
name: Las Vegas single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSLV, .SPCSLV]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["32003"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-los-angeles
name: Los Angeles single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSLA, .SPCSLA]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06037", "06059"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-miami
name: Miami single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSMIA, .SPCSMIA]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["12011", "12086", "12099"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-new-york
name: New York single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSNY, .SPCSNY]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["09001", "09009", "34003", "34013", "34017", "34019", "34021", "34023", "34025", "34027", "34029", "34031",
           "34035", "34037", "34039", "34041", "36005", "36027", "36047", "36059", "36061", "36071", "36079", "36081",
           "36085", "36087", "36103", "36119", "42103"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-san-diego
name: San Diego single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSSD, .SPCSSD]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06073"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-san-francisco
name: San Francisco single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSSF, .SPCSSF]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["06001", "06013", "06041", "06075", "06081"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-washington
name: Washington, D.C. single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSWDC, .SPCSWDC]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["11001", "24009", "24017", "24021", "24031", "24033", "51013", "51043", "51059", "51061", "51107", "51153",
           "51177", "51179", "51187", "51510", "51600", "51610", "51630", "51683", "51685", "54037"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-atlanta
name: Atlanta single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [.SPCSATL]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["13013", "13015", "13035", "13045", "13057", "13063", "13067", "13077", "13085", "13089", "13097", "13113",
           "13117", "13121", "13135", "13143", "13149", "13151", "13159", "13171", "13199", "13217", "13223", "13227",
           "13231", "13247", "13255", "13297"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-charlotte
name: Charlotte single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSCHAR, .SPCSCHAR]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["37007", "37025", "37071", "37119", "37179", "45091"]
params: {seasonal_adjustment: true}
---
id: cs-cleveland
name: Cleveland single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSCLE, .SPCSCLE]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["39035", "39055", "39085", "39093", "39103"]
params: {seasonal_adjustment: true}
---
id: cs-dallas
name: Dallas single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSDAL, .SPCSDAL]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["48085", "48113", "48119", "48121", "48139", "48231", "48251", "48257", "48367", "48397", "48439", "48497"]
params: {seasonal_adjustment: true}
---
id: cs-detroit
name: Detroit single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSDET, .SPCSDET]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["26087", "26093", "26099", "26125", "26147", "26163"]
params: {seasonal_adjustment: true}
---
id: cs-minneapolis
name: Minneapolis single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSMIN, .SPCSMIN]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["27003", "27019", "27025", "27037", "27053", "27059", "27123", "27139", "27141", "27163", "27171", "55093",
           "55109"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-phoenix
name: Phoenix single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSPHX, .SPCSPHX]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["04013", "04021"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-portland
name: Portland single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSPORT, .SPCSPORT]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["41005", "41009", "41051", "41067", "41071", "53011", "53059"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-seattle
name: Seattle single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSSEA, .SPCSSEA]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["53033", "53053", "53061"]
params: {tiers: true, seasonal_adjustment: true}
---
id: cs-tampa
name: Tampa single-family home prices
method: repeat-sales
unit: index points
currency: USD
tickers: [SPCSTMP, .SPCSTMP]
base: 2000-01
contributors: [corelogic]
select:
  property_type: [single_family]
  county: ["12053", "12057", "12101", "12103"]
params: {tiers: true, seasonal_adjustment: true}
