# The values are the rule book's Tables 4 and 4a, in millions of dollars, and Table 6, in dollars. Its
# divisors fit only the publisher's own levels, so these are derived.
id: cs-10
name: Ten-city composite of home prices
method: composite
unit: index points
currency: USD
tickers: [SPCS10, .SPCS10]
base: 2000-01
params:
  seasonal_adjustment: true
  references:
    - month: 1990-01
      from: 1987-01
      values:
        cs-boston: 160291
        cs-chicago: 185921
        cs-denver: 46562
        cs-las-vegas: 16664
        cs-los-angeles: 648820
        cs-miami: 121439
        cs-new-york: 694989
        cs-san-diego: 122615
        cs-san-francisco: 251562
        cs-washington: 211452
    - month: 2000-01
      values:
        cs-boston: 277160
        cs-chicago: 332298
        cs-denver: 137696
        cs-las-vegas: 55350
        cs-los-angeles: 791298
        cs-miami: 186445
        cs-new-york: 1018535
        cs-san-diego: 206158
        cs-san-francisco: 440778
        cs-washington: 293529
    - month: 2014-03
      values:
        cs-boston: 406097
        cs-chicago: 513267
        cs-denver: 217783
        cs-las-vegas: 96852
        cs-los-angeles: 1325691
        cs-miami: 365353
        cs-new-york: 1856949
        cs-san-diego: 332187
        cs-san-francisco: 581895
        cs-washington: 618891
---
id: cs-20
name: Twenty-city composite of home prices
method: composite
unit: index points
currency: USD
tickers: [SPCS20, .SPCS20]
base: 2000-01
params:
  seasonal_adjustment: true
  references:
    - month: 2000-01
      values:
        cs-boston: 277160
        cs-chicago: 332298
        cs-denver: 137696
        cs-las-vegas: 55350
        cs-los-angeles: 791298
        cs-miami: 186445
        cs-new-york: 1018535
        cs-san-diego: 206158
        cs-san-francisco: 440778
        cs-washington: 293529
        cs-atlanta: 206267
        cs-charlotte: 68993
        cs-cleveland: 90850
        cs-dallas: 207477
        cs-detroit: 253803
        cs-minneapolis: 146718
        cs-phoenix: 153182
        cs-portland: 101189
        cs-seattle: 204209
        cs-tampa: 77826
    - month: 2014-03
      values:
        cs-boston: 406097
        cs-chicago: 513267
        cs-denver: 217783
        cs-las-vegas: 96852
        cs-los-angeles: 1325691
        cs-miami: 365353
        cs-new-york: 1856949
        cs-san-diego: 332187
        cs-san-francisco: 581895
        cs-washington: 618891
        cs-atlanta: 339857
        cs-charlotte: 129828
        cs-cleveland: 118014
        cs-dallas: 336107
        cs-detroit: 176435
        cs-minneapolis: 212234
        cs-phoenix: 239438
        cs-portland: 181559
        cs-seattle: 369516
        cs-tampa: 151736
---
id: cs-national
name: United States single-family home prices
method: composite
unit: index points
currency: USD
tickers: [SPCSUSA, .SPCSUSA]
base: 2000-01
params:
  seasonal_adjustment: true
  references:
    - month: 1990-01
      from: 1975-01
      values:
        cs-division-east-north-central: 765418398000
        cs-division-east-south-central: 224148387500
        cs-division-middle-atlantic: 975073121500
        cs-division-mountain: 248195528000
        cs-division-new-england: 467867938500
        cs-division-pacific: 1397627457000
        cs-division-south-atlantic: 924261612000
        cs-division-west-north-central: 294495739500
        cs-division-west-south-central: 384583746000
    - month: 2000-01
      values:
        cs-division-east-north-central: 1528000592500
        cs-division-east-south-central: 448817717500
        cs-division-middle-atlantic: 1322860220000
        cs-division-mountain: 659289495000
        cs-division-new-england: 618272542500
        cs-division-pacific: 2140886697500
        cs-division-south-atlantic: 1691801012500
        cs-division-west-north-central: 578345765000
        cs-division-west-south-central: 700764790000
    - month: 2010-01
      values:
        cs-division-east-north-central: 2137949847500
        cs-division-east-south-central: 733666571000
        cs-division-middle-atlantic: 2488150340900
        cs-division-mountain: 1254997320900
        cs-division-new-england: 1161281404200
        cs-division-pacific: 4111981534400
        cs-division-south-atlantic: 3383979252300
        cs-division-west-north-central: 970117448200
        cs-division-west-south-central: 1310808810400
