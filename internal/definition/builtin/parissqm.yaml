id: parissqm
name: Paris residential price per square metre
method: smoothed-median
unit: EUR per square metre
currency: EUR
tickers: [PARISSQM]
# The rule book's base date, Monday 28 May 2007, belongs to the release of Friday 25 May.
base: 2007-04-11
# Released on 27 April 2018.
launch: 2018-03-14
contributors: [pns]
# Its benchmark statement promises notice of a change and of a cessation, and gives no length.
governance: {notice_days: 14}
select:
  # The commune codes of the twenty arrondissements.
  district: ["75101", "75102", "75103", "75104", "75105", "75106", "75107", "75108", "75109", "75110",
             "75111", "75112", "75113", "75114", "75115", "75116", "75117", "75118", "75119", "75120"]
