package pipeline_test

import (
	"encoding/csv"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/demo/simulate"
	gov "lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/method/methodtest"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

const (
	flatsYAML = "id: flats\nmethod: hedonic\nbase: 2018\ncontributors: [notary]\nselect: {property_type: condo}\n" +
		"params: {log: [area_sqm], numeric: [storey], categories: [district, condition], standard_errors: true}\n"
	housesYAML = "id: houses\nmethod: stratified\nbase: 2018\ncontributors: [notary]\nselect: {property_type: single_family}\nparams: {strata: [district], per_sqm: true}\n"
	ratioYAML  = "id: ratio\nmethod: spar\nbase: 2018-Q1\ncontributors: [notary]\nparams: {appraisal: appraisal}\n"
	totalYAML  = "id: total\nmethod: aggregate\nbase: 2018\nparams: {contributions: true, weights: [{year: 2019, values: {flats: 2, houses: 3}}]}\n"
)

var country = simulate.Country{Seed: 1, Start: period("2018-Q1"), Districts: 3, SalesPerQuarter: 900, Drift: 0.01, Faulty: 0.003}

func dwellings(from, to string) *market.Records { return country.Sales(period(from), period(to)) }

func csvOf(records *market.Records) string {
	var file strings.Builder
	err := canonical.WriteCSV(&file, records)
	return testenv.Must(file.String(), err)
}

func (r *rig) sends(file string) error {
	_, err := r.open().Submit(r.Context(), "notary", ingest.File{Name: "sales.csv", Body: strings.NewReader(file)})
	return err
}

func slotOf(quarter string) calendar.Slot {
	return testenv.Must(definition.Parse("x", []byte(flatsYAML))).Schedule.Slot(period(quarter))
}

// quarter sends a file an hour before a quarter's cut-off, and runs at its time of release.
func (r *rig) quarter(name, file string, released int) {
	r.Helper()
	r.now = slotOf(name).Cutoff.Add(-time.Hour)
	r.ok(r.sends(file))
	r.now = slotOf(name).Release.Add(-time.Second)
	r.releases()
	r.now = slotOf(name).Release
	r.releases(append([]string(nil), slices.Repeat([]string{name}, released)...)...)
}

func liveOffice(t *testing.T, definitions ...string) *rig {
	r := newRig(t, definitions...)
	r.quarter("2020-Q3", csvOf(dwellings("2018-Q1", "2020-Q3")), len(definitions))
	return r
}

func TestQuarterlyIndicesAndTheirAggregateGoLive(t *testing.T) {
	r := liveOffice(t, flatsYAML, housesYAML, ratioYAML, totalYAML)
	// A district is new in 2020-Q4.
	files := []*market.Records{dwellings("2018-Q1", "2020-Q3")}
	for _, name := range []string{"2020-Q4", "2021-Q1", "2021-Q2"} {
		file := regexp.MustCompile(`(?m)^(.{7}-\d*7,.*)District 01`).ReplaceAllString(csvOf(dwellings(name, name)), "${1}SA")
		r.quarter(name, file, 4)
		records, _, err := testenv.Must(r.open().Catalog.Mapping("notary")).Read(strings.NewReader(file), market.Arrival{}, nil)
		files = append(files, testenv.Must(records, err))
	}
	for _, id := range []string{"flats", "houses", "ratio", "total"} {
		r.matchesCalc(id, files...)
	}
	r.verifies()
	r.tells(r.latest("houses").Series, "{ID:houses.sa Name:sa Unit: Adjusted:false}")
	for _, q := range r.latest("total").Values {
		if isLevel := !strings.Contains(q.Series, ".on-"); (q.ChangeYear != nil) != isLevel || q.Period != "2021-Q2" {
			t.Errorf("%+v", q)
		}
	}
	r.tells(string(r.public("total/history.sdmx.csv")), ",Q,total,flats_on-year,2021-Q2,")
	r.tells(r.statuses("houses")["houses.sa 2019-Q1"], "imputed")
	r.tells(r.explain("flats", "2021-Q2", "").Steps, "Fit of 2020-Q2 to 2021-Q2", "The level of 2021-Q1 is multiplied by")
	r.tells(r.explain("ratio", "2021-Q2", "2021-Q2-1").Sale, "Used:true How:in the level of 2021-Q2")
	r.tells(r.explain("ratio", "2021-Q2", "2021-Q1-1").Sale, "which the new link rests on")
	r.tells(r.explain("total", "2021-Q2", ""), "total.houses has", "Components:[{Series:flats")
}

func TestAThinQuarterIsDelayedAndThenDisruptedByDecision(t *testing.T) {
	r := liveOffice(t, flatsYAML, housesYAML, totalYAML)
	r.quarter("2020-Q4", strings.Join(strings.SplitAfter(csvOf(dwellings("2020-Q4", "2020-Q4")), "\n")[:20], ""), 0)
	r.announces("The release for 2020-Q4 is delayed", 3)
	r.tells(r.status("flats"), "30 sales in 2020-Q4")
	r.decide("flats", gov.Decision{Kind: gov.Waive})
	r.decide("houses", gov.Decision{Kind: gov.Waive})
	r.now = r.now.AddDate(0, 0, 7)
	r.releases("2020-Q4", "2020-Q4", "2020-Q4")
	r.quarter("2021-Q1", csvOf(dwellings("2021-Q1", "2021-Q1")), 3)
	for _, id := range []string{"flats", "houses", "total"} {
		r.tells(r.statuses(id)[id+" 2020-Q4"], "disrupted")
	}
	r.tells(r.explain("flats", "2021-Q1", "").Steps, "The level of 2020-Q3 is multiplied by")
	r.verifies()
}

// multiplied returns a file with one column multiplied.
func multiplied(file, column string, by float64) string {
	rows := testenv.Must(csv.NewReader(strings.NewReader(file)).ReadAll())
	c := slices.Index(rows[0], column)
	for _, row := range rows[1:] {
		if v, err := strconv.ParseFloat(row[c], 64); err == nil {
			row[c] = fmt.Sprint(v * by)
		}
	}
	var out strings.Builder
	err := csv.NewWriter(&out).WriteAll(rows)
	return testenv.Must(out.String(), err)
}

func TestACharacteristicInAnotherUnitStopsItsIndices(t *testing.T) {
	r := liveOffice(t, flatsYAML, housesYAML, ratioYAML)
	right := csvOf(dwellings("2020-Q4", "2020-Q4"))
	r.quarter("2020-Q4", multiplied(multiplied(right, "storey", 10), "appraisal", 0.001), 1)
	r.tells(r.status("flats").Findings, "the median of storey is 40")
	r.tells(r.status("ratio").Findings, "the median of appraisal")
	r.ok(r.sends(right))
	r.now = r.now.AddDate(0, 0, 7)
	r.releases("2020-Q4", "2020-Q4")
	r.matchesCalc("flats", dwellings("2018-Q1", "2020-Q4"))
}

func TestDecisionsOnQuarterlyIndices(t *testing.T) {
	r := liveOffice(t, flatsYAML, housesYAML, totalYAML)
	r.refuses("total", gov.Decision{Kind: gov.Set, Series: "total.flats.on-year", Level: 1}, "is no level")
	r.refuses("houses", gov.Decision{Kind: gov.Set, Series: "houses.nowhere", Level: 1}, "has no series")
	weights := gov.Decision{Kind: gov.Reweigh, Period: period("2020-Q4"), Weights: map[string]float64{"flats": 1, "houses": 9}}
	r.refuses("total", weights, "as a year begins: give --period 2021-Q1")
	weights.Period = calendar.Period{}
	r.decide("total", weights)
	r.decide("houses", gov.Decision{Kind: gov.Set, Series: "houses.district-01", Level: 123})

	// A file that is a little wrong goes out, and is corrected.
	r.quarter("2020-Q4", multiplied(csvOf(dwellings("2020-Q4", "2020-Q4")), "price", 1.03), 3)
	r.shows("houses", map[string]string{"houses.district-01 2020-Q4": "123.00"})
	r.ok(r.sends(csvOf(dwellings("2020-Q4", "2020-Q4"))))
	for _, id := range []string{"flats", "houses", "total"} {
		r.decide(id, gov.Decision{Kind: gov.Correct, Period: period("2020-Q4"), AllFiles: true})
		r.releases("2020-Q4")
	}
	r.tells(r.statuses("total")["total.flats.on-period 2020-Q4"], "corrected")
	r.define(strings.Replace(totalYAML, "]}", ", {year: 2021, values: {flats: 1, houses: 9}}]}", 1))
	r.quarter("2021-Q1", csvOf(dwellings("2021-Q1", "2021-Q1")), 3)
	r.matchesCalc("flats", dwellings("2018-Q1", "2021-Q1"))
	r.matchesCalc("total", dwellings("2018-Q1", "2021-Q1"))

	// A held quarter has only levels, and the next link reaches back over it.
	r.decide("flats", gov.Decision{Kind: gov.HoldLevels})
	r.decide("total", gov.Decision{Kind: gov.HoldLevels})
	r.quarter("2021-Q2", csvOf(dwellings("2021-Q2", "2021-Q2")), 3)
	if r.levels("flats")["flats.se 2021-Q2"]+r.levels("total")["total.flats.on-period 2021-Q2"] != "" || r.level("flats", "2021-Q2") != r.level("flats", "2021-Q1") {
		t.Error(r.levels("flats"))
	}
	changed := strings.Replace(flatsYAML, "log: [area_sqm]", "log: [area_sqm, appraisal], estimator: imputation", 1)
	r.define(changed)
	r.refuses("flats", change(changed, "frequency=month"), "frequency of flats cannot change")
	r.decide("flats", change(changed))
	r.quarter("2021-Q3", csvOf(dwellings("2021-Q3", "2021-Q3")), 3)
	r.near("the move of flats", r.level("flats", "2021-Q3")/r.level("flats", "2021-Q1"), country.TrueIndex(period("2021-Q3"))/country.TrueIndex(period("2021-Q1")), 0.02)
	if se := testenv.Must(strconv.ParseFloat(r.levels("flats")["flats.se 2021-Q3"], 64)); se < 0.3 || se > 1 {
		t.Errorf("the standard error is %v", se)
	}
	r.verifies()
}

func TestANewIndexReadsItsColumnsFromArchivedFiles(t *testing.T) {
	r := newRig(t, housesYAML)
	retitled := func(from, to string) string { return strings.Replace(csvOf(dwellings(from, to)), "storey", "Floor", 1) }
	future := "late,2031-01-01,5,condo,District 01,50,5,good,1\n"
	r.quarter("2020-Q3", strings.Replace(retitled("2018-Q1", "2020-Q3"), "\n", "\n"+future, 1), 1)

	r.define(flatsYAML)
	r.at("2021-01-05 09:00")
	r.run()
	// A draft does not cost the live index its file.
	receipts, err := r.open().Submit(r.Context(), "notary", ingest.File{Name: "sales.csv", Body: strings.NewReader(retitled("2020-Q4", "2020-Q4"))})
	r.tells(testenv.Must(receipts, err)[0].Indices, "the index names the column storey, which the file lacks")
	r.write("contributors/notary.yaml", []byte("columns: {storey: Floor}"))
	r.run()
	r.now = slotOf("2020-Q4").Release
	r.releases("2020-Q4", "2020-Q4")
	r.matchesCalc("flats", dwellings("2018-Q1", "2020-Q4"))

	// What was read again is on record, so neither a later release nor an audit depends on today's mapping.
	r.write("contributors/notary.yaml", []byte("{}"))
	r.tells(r.sends(retitled("2021-Q1", "2021-Q1")), "the column storey is missing, which the index flats names")
	r.quarter("2021-Q1", csvOf(dwellings("2021-Q1", "2021-Q1")), 2)
	r.verifies()
	r.tells(r.explain("flats", "2019-Q1", firstFlat("2019-Q1")).Sale, "in the level of 2019-Q1")
	r.matchesCalc("flats", dwellings("2018-Q1", "2021-Q1"))
	r.ok(r.sends(multiplied(csvOf(dwellings("2020-Q4", "2020-Q4")), "price", 1.02)))
	r.decide("flats", gov.Decision{Kind: gov.Correct, Period: period("2020-Q4"), AllFiles: true})
	r.releases("2020-Q4")
	r.verifies()
}

func TestAMappingThatIsMendedBeforeTheSealCounts(t *testing.T) {
	r := newRig(t, housesYAML)
	r.ok(r.at("2020-12-01 09:00").sends(csvOf(dwellings("2018-Q1", "2020-Q2"))))
	r.ok(r.sends(strings.Replace(csvOf(dwellings("2020-Q3", "2020-Q3")), "storey", "Floor", 1)))
	r.define(strings.Replace(flatsYAML, "storey", "floor", 1))
	r.write("contributors/notary.yaml", []byte("columns: {floor: storey}"))
	r.run() // It stages a release without the last file's sales.
	r.write("contributors/notary.yaml", []byte("constants: {floor: 4}"))
	r.run()
	r.now = slotOf("2020-Q3").Release
	r.releases("2020-Q3", "2020-Q3")
}

func firstFlat(quarter string) string {
	rows := methodtest.Rows(dwellings(quarter, quarter))
	return rows[slices.IndexFunc(rows, func(s market.Sale) bool { return s.Type == "condo" })].ID
}
