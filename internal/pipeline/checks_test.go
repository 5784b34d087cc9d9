package pipeline_test

import (
	"encoding/json"
	"slices"
	"strings"
	"testing"

	"lintel/internal/audit"
	"lintel/internal/demo/simulate"
	gov "lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/public/feed"
	"lintel/internal/release/plan"
	"lintel/internal/testenv"
)

// town has enough sales for each of its districts to be checked.
var town = simulate.City{Seed: 2, Start: date("2017-10-11"), Districts: 4, SalesPerDay: 20}

func townSales(from, to string) *market.Records { return town.Sales(date(from), date(to)) }

// coming is a live index whose next file is due, with the right one and the time of its release.
type coming struct {
	*rig
	id, period, release string
	history, right      *market.Records
}

func comingFortnight(t *testing.T, keys string) coming {
	c := coming{newRig(t, cityYAML+keys), "city", "2018-01-03", "2018-02-16 17:30", townSales("2017-07-06", "2017-12-20"), townSales("2017-12-21", "2018-01-03")}
	return c.launch("2018-02-01 09:00", "2018-02-02 17:30", "2018-02-15 09:00")
}

func comingMonth(t *testing.T, definition string) coming {
	metro := simulate.Metro{Seed: 3, Start: period("2015-01").Month(), Counties: []string{"a", "b"}, Homes: 2500, SalesPerMonth: 240}
	c := coming{
		newRig(t, definition), "homes", "2017-12", "2018-02-27 15:00",
		metro.Sales(metro.Start, period("2017-11").Month()), metro.Sales(period("2017-12").Month(), period("2017-12").Month()),
	}
	return c.launch("2018-01-10 09:00", "2018-01-30 15:00", "2018-02-10 09:00")
}

func comingDay(t *testing.T) coming {
	c := coming{newRig(t, fundYAML), "fund", "2018-02-06", "2018-02-06 20:30", prices("2017-11-01", "2018-02-05"), prices("2018-02-06", "2018-02-06")}
	return c.launch("2018-02-05 18:00", "2018-02-05 20:30", "2018-02-06 18:00")
}

func (c coming) launch(sent, released, now string) coming {
	c.at(sent).submit(c.history)
	if c.at(released).run(); c.status(c.id).WaitsFor == "a signature" {
		c.sign(c.id)
		c.run()
	}
	if c.at(now); c.latest(c.id).Release != 1 {
		c.Fatal(c.status(c.id))
	}
	return c
}

// stopped checks that the release's time passes with nothing but a notice, and returns the findings as text.
func (c coming) stopped() (findings string) {
	c.Helper()
	c.at(c.release).releases()
	c.run()
	s := c.status(c.id)
	if next := c.latest(c.id).Next; s.State != plan.Stopped || !next.Delayed || next.At != nil {
		c.Fatalf("%+v, and the feed has %+v", s, next)
	}
	c.announces("is delayed", 1)
	for _, f := range s.Findings {
		findings += f.Check + ": " + f.Text + "\n"
	}
	return findings
}

func times(series string, by float64) func(*market.Records) *market.Records {
	return func(right *market.Records) *market.Records {
		wrong := &market.Records{Kind: right.Kind, Observations: slices.Clone(right.Observations)}
		for i, o := range wrong.Observations {
			if o.Series == series {
				wrong.Observations[i].Value *= by
			}
		}
		return wrong
	}
}

func each(edit func(i int, s *market.Sale)) func(*market.Records) *market.Records {
	return func(right *market.Records) *market.Records {
		return sifted(right, func(i int, s *market.Sale) bool { edit(i, s); return true })
	}
}

func only(keep func(i int, s *market.Sale) bool) func(*market.Records) *market.Records {
	return func(right *market.Records) *market.Records { return sifted(right, keep) }
}

func twice(right *market.Records) *market.Records {
	wrong := each(func(_ int, s *market.Sale) { s.ID = "again" + s.ID })(right)
	for i := range right.Sales.Len() {
		wrong.Sales.Append(right.Sales.At(i))
	}
	return wrong
}

var inThousands = each(func(_ int, s *market.Sale) { s.Price /= 1000 })

const (
	pairsYAML   = "id: homes\nmethod: repeat-sales\nbase: 2017-01\ncontributors: [notary]\n"
	mediansYAML = "id: homes\nmethod: tiered-median\ncontributors: [notary]\nschedule: last-tuesday\nparams: {seasonal_adjustment: false}\n"
)

func TestEachKindOfWrongDataStopsItsRelease(t *testing.T) {
	type mistake struct {
		make func(*market.Records) *market.Records
		want string
	}
	dividend := func(amount float64) func(*market.Records) *market.Records {
		return func(right *market.Records) *market.Records {
			paid := observed(simulate.Dividend, "2018-02-06", amount)
			paid.Observations = append(paid.Observations, right.Observations...)
			return paid
		}
	}
	for name, index := range map[string]struct {
		start    func(*testing.T) coming
		mistakes map[string]mistake
	}{
		"fortnights": {func(t *testing.T) coming { return comingFortnight(t, "") }, map[string]mistake{
			"prices in thousands":  {inThousands, "about 1000 times less than the usual"},
			"prices a half higher": {each(func(_ int, s *market.Sale) { s.Price *= 1.5 }), "medians: the median price per square metre"},
			"square feet":          {each(func(_ int, s *market.Sale) { s.Area *= 10.764 }), "square feet"},
			"one district in cents": {each(func(_ int, s *market.Sale) {
				if s.District == "D03" {
					s.Price *= 100
				}
			}), "in the district D03"},
			"a district is missing": {only(func(_ int, s *market.Sale) bool { return s.District != "D02" }), "volume: the number of sales in the district D02"},
			"the first days only":   {only(func(_ int, s *market.Sale) bool { return s.Date < date("2017-12-28") }), "(2017-12-28 to 2018-01-03)"},
			"a fifth of the sales":  {only(func(i int, _ *market.Sale) bool { return i%5 == 0 }), "volume: the number of sales"},
			"half lack their area":  {each(func(i int, s *market.Sale) { s.Area *= float64(i % 2) }), "excluded: "},
			"each sale twice":       {twice, "duplicates: "},
		}},
		"pairs": {func(t *testing.T) coming { return comingMonth(t, pairsYAML) }, map[string]mistake{
			"prices in cents":    {each(func(_ int, s *market.Sale) { s.Price *= 100 }), "the share of pairs that are dropped"},
			"homes have new ids": {each(func(_ int, s *market.Sale) { s.PropertyID = "0" + s.PropertyID }), "the share of sales that pair"},
			"last month's ids":   {each(func(_ int, s *market.Sale) { s.ID = strings.Replace(s.ID, "2017-12", "2017-11", 1) }), "reused_ids: "},
		}},
		"medians": {func(t *testing.T) coming { return comingMonth(t, mediansYAML) }, map[string]mistake{
			"the first days only": {only(func(_ int, s *market.Sale) bool { return s.Date < date("2017-12-08") }), "coverage: "},
			"one county ten times up": {each(func(_ int, s *market.Sale) {
				if s.County == "b" {
					s.Price *= 10
				}
			}), "in the county b"},
		}},
		"a fund": {comingDay, map[string]mistake{
			"a slipped decimal":   {times(simulate.NAV, 10), "a slipped decimal"},
			"a split":             {times(simulate.NAV, 0.5), "a 2:1 split"},
			"a dividend in cents": {dividend(950), "dividend: "},
		}},
	} {
		t.Run(name, func(t *testing.T) {
			start := index.start(t)
			honest := start.clone(t)
			if stops := honest.submit(start.right).Findings; len(stops) > 0 {
				t.Error(stops)
			}
			honest.at(start.release).releases(start.period)
			for name, m := range index.mistakes {
				t.Run(name, func(t *testing.T) {
					c := start
					c.rig = start.clone(t)
					receipt := c.submit(m.make(c.right))
					if !slices.ContainsFunc(receipt.Findings, func(s ingest.ReceiptFinding) bool { return strings.Contains(s.Check+": "+s.Text, m.want) }) {
						t.Errorf("the receipt has %+v", receipt.Findings)
					}
					if findings := c.stopped(); !strings.Contains(findings, m.want) {
						t.Errorf("want %q in\n%s", m.want, findings)
					}
					// The wrong file leaves no trace.
					c.decide(c.id, gov.Decision{Kind: gov.Withdraw, Uploads: []string{receipt.Upload}})
					c.submit(c.right)
					c.now = c.index(c.id).Schedule.Late(c.now).Release
					c.run()
					c.shows(c.id, honest.levels(c.id))
					c.verifies()
				})
			}
		})
	}
}

func TestACrashGoesOutAndAWrongRateStopsTheDayThatUsesIt(t *testing.T) {
	c := comingDay(t)
	c.submit(times(simulate.Rate, 100)(times(simulate.NAV, 0.82)(c.right)))
	c.at(c.release).releases(c.period)
	c.release = "2018-02-07 20:30"
	c.reports(times(simulate.NAV, 0.82)(prices("2018-02-07", "2018-02-07")))
	if findings := c.stopped(); !strings.Contains(findings, "basis points") {
		t.Error(findings)
	}
}

func TestASplitThatIsReportedIsNoCrash(t *testing.T) {
	c := comingDay(t)
	c.submit(times(simulate.NAV, 0.5)(c.right))
	c.stopped()
	c.submit(observed(simulate.NAV+".split", c.period, 2))
	c.reports(times(simulate.NAV, 0.5)(prices("2018-02-07", "2018-02-07")))
	c.at("2018-02-07 20:30").releases("2018-02-06", "2018-02-07")
	c.matchesCalc("fund", prices("2017-11-01", "2018-02-07"))
}

func TestACorrectedFileResolvesFindingsBeforeOrAfterTheCutoff(t *testing.T) {
	c := comingFortnight(t, "")
	c.submit(inThousands(c.right))
	s := c.status("city")
	if f := s.Findings[0]; s.State != plan.Waiting || f.Files[0] != "notary/file.parquet" || f.Low >= f.High || len(s.Remedies) != 3 {
		t.Errorf("%+v", s)
	}
	early := c.clone(t)
	if stops := early.submit(c.right).Findings; len(stops) > 0 {
		t.Error(stops)
	}
	early.at(c.release).releases(c.period)
	early.announces("is delayed", 0)

	c.stopped()
	if notices := string(c.public("notices.atom")); strings.Contains(notices, "median") || strings.Contains(notices, "%") {
		t.Error(notices)
	}
	c.at("2018-02-19 09:00").submit(c.right)
	c.releases()
	c.at("2018-02-20 17:30").releases(c.period)
	c.matchesCalc("city", c.history, c.right)
	c.verifies()
}

func TestAWithdrawalAfterTheCutoffLetsTheRestOut(t *testing.T) {
	c := comingFortnight(t, "")
	c.submit(c.right)
	again := c.submit(each(func(_ int, s *market.Sale) { s.ID = "again" + s.ID })(c.right))
	c.stopped()
	c.decide("city", gov.Decision{Kind: gov.Withdraw, Uploads: []string{again.Upload}})
	c.releases(c.period)
	c.matchesCalc("city", c.history, c.right)
}

func TestAClearanceCoversJustTheFindingsThatWereSeen(t *testing.T) {
	c := comingFortnight(t, "")
	c.refuses("city", gov.Decision{Kind: gov.Clear, Findings: []string{"0"}}, "nothing to clear")
	dearer := each(func(_ int, s *market.Sale) { s.Price *= 1.6 })(c.right)
	c.submit(dearer)
	seen := c.clear("city")

	worse := c
	worse.rig = c.clone(t)
	worse.submit(inThousands(c.right))
	worse.stopped()
	worse.refuses("city", gov.Decision{Kind: gov.Clear, Findings: seen.IDs()}, "have changed since")
	worse.clear("city")
	worse.releases(c.period)

	c.at("2018-02-16 17:29:59").releases()
	c.at(c.release).releases(c.period)
	c.matchesCalc("city", c.history, dearer)
	c.usedJudgment("city", true)
	var report feed.Report
	c.ok(json.Unmarshal(c.public("city/releases/2/report.json"), &report))
	if cleared := report.Checks.Cleared; len(cleared) != len(seen) || cleared[0].Text != seen[0].Text || cleared[0].Decision != 1 {
		t.Errorf("%+v", cleared)
	}
	incidents := testenv.Must(audit.Incidents(t.Context(), c.open(), wallClock("2018-02-03 00:00"), c.now))
	if len(incidents) != 1 || !strings.Contains(incidents[0].Title, "is cleared") {
		t.Errorf("%+v", incidents)
	}
	c.verifies()
}

func TestAThresholdOrASwitchLetsDataThroughAndAltersNoValue(t *testing.T) {
	for _, keys := range []string{unchecked, "checks: {medians: 2, level: off}\n"} {
		t.Run(keys, func(t *testing.T) {
			c := comingFortnight(t, keys)
			dearer := each(func(_ int, s *market.Sale) { s.Price *= 1.6 })(c.right)
			c.submit(dearer)
			c.at(c.release).releases(c.period)
			c.matchesCalc("city", c.history, dearer)
			if report := string(c.public("city/releases/2/report.json")); !strings.Contains(report, `"off"`) {
				t.Error("the report hides the settings")
			}
		})
	}
}

func TestAReceiptNeverTellsOfTheLevel(t *testing.T) {
	c := comingFortnight(t, "checks: {all: off, level: on}\n")
	stops := c.submit(inThousands(c.right)).Findings
	if len(stops) != 1 || strings.ContainsAny(stops[0].Text, "0123456789") {
		t.Error(stops)
	}
	if findings := c.stopped(); !strings.Contains(findings, "level: the move in the level") {
		t.Error(findings)
	}
}

func TestACompositeWaitsForAStoppedComponent(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("n", "2017-12", "2017-12"))
	r.submit(each(func(_ int, s *market.Sale) { s.Price *= 3 })(deeds("s", "2017-12", "2017-12")))
	r.at("2018-02-27 15:00").goesOut("north 2017-12")
	r.announces("It waits for the component south.", 1)
	r.clear("south")
	r.goesOut("south 2017-12", "both 2017-12")
	r.verifies()
}

func TestOnlyItsOwnPeriodStopsAFirstRelease(t *testing.T) {
	wrongIn := func(from, to string) *market.Records {
		return each(func(_ int, s *market.Sale) {
			if date(from) <= s.Date && s.Date <= date(to) {
				s.Price *= 3
			}
		})(townSales("2017-07-06", "2017-12-20"))
	}
	r := newRig(t, cityYAML)
	own := r.at("2018-02-01 09:00").clone(t)
	r.submit(wrongIn("2017-10-12", "2017-10-25"))
	r.at("2018-02-02 17:30").releases("2017-12-20")
	if report := string(r.public("city/releases/1/report.json")); !strings.Contains(report, "would have stopped 2017-10-25") {
		t.Error(report)
	}

	own.submit(wrongIn("2017-12-07", "2017-12-20"))
	if own.at("2018-02-05 09:00").releases(); own.status("city").State != plan.Stopped {
		t.Errorf("%+v", own.status("city"))
	}
	own.submit(townSales("2017-12-07", "2017-12-20"))
	own.at("2018-02-06 17:30").releases("2017-12-20")
	own.matchesCalc("city", townSales("2017-07-06", "2017-12-20"))
}

func TestARowFromTheFutureNeitherDeliversNorResetsACount(t *testing.T) {
	r := liveCity(t, fundYAML)
	old := sales("2017-12-07", "2017-12-20")
	old.Sales.Append(market.Sale{ID: "typo", Date: date("2071-12-10"), Price: 450000, Area: 50, District: "D01"})
	r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
	r.at("2018-02-05 20:30").run()
	typo := prices("2018-02-05", "2018-02-05")
	typo.Observations = append(typo.Observations, observed(simulate.NAV, "2081-02-06", 930).Observations...)
	for _, file := range []*market.Records{typo, old} {
		if receipt := r.at("2018-02-15 09:00").submit(file); receipt.Excluded["future_date"] != 1 {
			t.Errorf("%+v", receipt)
		}
	}
	r.at("2018-02-16 17:30").releases("2018-02-06", "2018-02-07", "2018-02-08", "2018-02-09", "2018-02-12")
	if city, fund := r.status("city"), r.status("fund"); city.State != plan.Late || fund.State != plan.Late {
		t.Errorf("%+v\n%+v", city, fund)
	}
}
