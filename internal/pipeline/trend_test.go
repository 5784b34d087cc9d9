package pipeline_test

import (
	"testing"

	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	gov "lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/release"
	"lintel/internal/testenv"
)

func TestATrendIndexGoesLiveWithItsDistricts(t *testing.T) {
	r := newRig(t, "id: town\nmethod: trend\nbase: 2014\ncontributors: [notary]\nparams: {by: district}\nselect: {district: [d001, d002, d003, d009]}\n")
	village := simulate.Town{Seed: 1, Start: methodtest.Month("2012-01"), Months: 80, Districts: 3, Homes: 1200, SalesPerMonth: 30, Renovated: 0.05}
	sold := func(from, to string) *market.Records {
		return village.Sales(methodtest.Month(from), methodtest.Month(to))
	}
	r.at("2018-01-20 09:00").submit(sold("2012-01", "2017-11"))
	r.tells(r.status("town").Notes, "there are no sales from the district d009")
	r.at("2018-01-30 15:00").goesOut("town 2017-11")
	r.matchesCalc("town", sold("2012-01", "2017-11"))
	r.tells(r.status("town").Notes, "there are no sales from the district d009")
	r.tells(string(r.public("town/releases/1/report.json")), "there are no sales from the district d009")
	first := r.levels("town")

	r.at("2018-02-20 09:00").submit(sold("2017-12", "2017-12"))
	r.at("2018-02-27 15:00").goesOut("town 2017-12")
	calc := r.calc("town", sold("2012-01", "2017-12"))
	r.shows("town", map[string]string{"town 2017-11": calc["town 2017-11"], "town.d002 2017-12": calc["town.d002 2017-12"], "town 2015-11": first["town 2015-11"]})
	r.tells(r.statuses("town")["town 2017-11"], "revised")
	r.tells(string(r.public("town/vintages.csv")), "town,2017-11,"+first["town 2017-11"]+",live,1,")
	r.tells(string(r.public("town/statistics.csv")), "town.d003,2017-12,standard_error,0.0")
	r.tells(r.explain("town", "2017-11", ""), "Quick resales", "Cause:notary/file.parquet")

	// Wrong prices are stopped, and a correction takes excluded sales out of what is published.
	wrong := r.at("2018-03-20 09:00").submit(each(func(_ int, s *market.Sale) { s.Price *= 3 })(sold("2018-01", "2018-01")))
	r.at("2018-03-27 15:00").goesOut()
	r.decide("town", gov.Decision{Kind: gov.Withdraw, Uploads: []string{wrong.Upload}})
	r.submit(sold("2018-01", "2018-01"))
	r.at("2018-03-29 15:00").goesOut("town 2018-01")
	last := methodtest.Rows(sold("2018-01", "2018-01"))
	var names []string
	for _, s := range last[:10] {
		names = append(names, s.PropertyID+"@"+s.Date.String())
	}
	r.decide("town", gov.Decision{Kind: gov.Exclude, Sales: names})
	r.decide("town", gov.Decision{Kind: gov.Correct, Period: period("2018-01")})
	r.goesOut("town 2018-01")
	r.tells(r.statuses("town")["town 2018-01"], "corrected")
	r.tells(r.explain("town", "2018-01", names[0]).Sale, "excluded_by_decision")
	r.verifies()
}

func TestADivisionTakesContributedLevelsWhereDeedsAreLacking(t *testing.T) {
	r := newRig(t, northYAML, "id: cs-division-mountain\nmethod: composite\nbase: 2016-01\ncontributors: [bank]\n"+
		"params: {references: [{month: 2016-01, values: {north: 3, agency: 1}}]}\n",
		"id: nation\nmethod: composite\nbase: 2016-01\nparams: {references: [{month: 2016-01, values: {cs-division-mountain: 1}}]}\n")
	r.at("2018-01-20 09:00").submit(deeds("n", "2012-01", "2017-11"))
	r.submit(agency("2012-01", "2017-11"))
	r.at("2018-01-30 15:00").goesOut("north 2017-11", "cs-division-mountain 2017-11", "nation 2017-11")
	// The agency revises its whole history, and so does the nation.
	revised := agency("2012-01", "2017-12")
	for i := range revised.Observations {
		revised.Observations[i].Value += float64(i) / 20
	}
	r.at("2018-02-20 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.submit(revised)
	r.at("2018-02-27 15:00").goesOut("north 2017-12", "cs-division-mountain 2017-12", "nation 2017-12")
	r.matchesCalc("nation", deeds("n", "2012-01", "2017-12"), revised)
	r.tells(string(r.public("nation/releases/2/values.csv")), "nation,2016-02,")
}

func TestTheStatementNamesWhomToAskAndParisGivesNotice(t *testing.T) {
	r := newRig(t, cityYAML+"administrator: The Office\ncontact: indices@example.org\ncomplaints: Write to <the board> within 30 days.\n")
	r.at("2018-02-01 09:00").submit(sales("2017-09-28", "2017-12-20"))
	r.at("2018-02-02 17:30").releases("2017-12-20")
	r.tells(r.tree("feed")["city/statement.html"], "The Office", "indices@example.org", "Write to &lt;the board&gt; within 30 days.")

	paris := r.index("parissqm")
	earlier := testenv.Must(paris.Edited(func(d *definition.Definition) { d.Governance.NoticeDays = 0 }))
	if policy := paris.Governance; policy.NoticeDays != 14 || !policy.AtReview || len(release.RuleDifferences(paris, earlier)) > 0 {
		t.Errorf("%+v", policy)
	}
}
