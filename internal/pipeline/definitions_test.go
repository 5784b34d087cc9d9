package pipeline_test

import (
	"os"
	"strings"
	"testing"

	gov "lintel/internal/governance"
	"lintel/internal/release/plan"
)

func TestNoFaultOfALiveDefinitionStopsOrChangesARelease(t *testing.T) {
	start := liveCity(t)
	start.define(cityYAML + "name: Flats\ncalendar: {name: euronext-paris, closed: [2018-03-02]}\n")
	start.at("2018-02-10 09:00").run()
	file := func(r *rig) string { return r.home.Path("indices", "city.yaml") }
	for want, slip := range map[string]func(*rig){
		"summary":                      func(r *rig) { r.define(cityYAML + "summary: Flats\n") },
		"not valid YAML":               func(r *rig) { r.define(cityYAML + "name: [\n") },
		"no file defines":              func(r *rig) { r.ok(os.Rename(file(r), file(r)+".bak")) },
		"both define":                  func(r *rig) { r.write("indices/city copy.yaml", []byte(cityYAML)) },
		"is a directory":               func(r *rig) { r.ok(os.Remove(file(r))); r.ok(os.Mkdir(file(r), 0o777)) },
		"min_sales was 20 and is 2000": func(r *rig) { r.define(strings.Replace(cityYAML, "20}", "2000}", 1)) },
		"method was smoothed-median":   func(r *rig) { r.define("id: city\nmethod: tiered-median\ncontributors: [notary]\n") },
		"lacks the contributor notary": func(r *rig) {
			r.define(strings.Replace(cityYAML, "notary", "other", 1) + "name: Flats\ncalendar: {name: euronext-paris, closed: [2018-03-02]}\n")
		},
	} {
		t.Run(want, func(t *testing.T) {
			r := start.clone(t)
			r.at("2018-02-15 09:00").upload(sales("2017-12-21", "2017-12-28"))
			slip(r)
			r.submit(sales("2017-12-29", "2018-01-03"))
			r.at("2018-02-16 17:30").fails(want)
			if s, latest := r.status("city"), r.latest("city"); !strings.Contains(s.Fault, want) || latest.Name != "Flats" || !latest.Next.At.Equal(wallClock("2018-03-05 17:30")) {
				t.Errorf("%+v\n%+v", s, latest.Index)
			}
			r.shows("city", start.calc("city", sales("2017-09-28", "2018-01-03")))
			r.announces("is delayed", 0)
			r.verifies()
		})
	}
}

func TestAHoldOutlastsATypoAndIsFlaggedOnce(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.define(cityYAML + "hold: true\n")
	r.at("2018-02-16 17:29").releases()
	r.announces("is delayed", 0)
	r.define(cityYAML + "hlod: true\n")
	for _, clock := range []string{"2018-02-16 17:30", "2018-02-20 09:00"} {
		r.at(clock).fails("hlod")
		if latest := r.latest("city"); latest.Release != 1 || !latest.Next.Delayed || latest.Next.At != nil {
			t.Errorf("%+v", latest.Index)
		}
	}
	r.define(cityYAML)
	r.releases("2018-01-03")
	r.announces("is delayed", 1)
	r.verifies()
}

func TestAComponentWithoutItsFileStillFeedsItsComposite(t *testing.T) {
	r := liveMetros(t)
	r.ok(os.Remove(r.home.Path("indices", "south.yaml")))
	r.at("2018-02-26 09:00").submit(deeds("ns", "2017-12", "2017-12"))
	r.at("2018-02-27 15:00").fails("no file defines south")
	if r.latest("both").Release != 2 {
		t.Error(r.status("both"))
	}
}

func TestUnderApprovalAClosedDayTakesASecondPerson(t *testing.T) {
	const (
		approval = "governance: {approval: true}\n"
		closed   = "calendar: {name: nasdaq-stockholm, closed: [2018-02-06, 2018-02-08]}\n"
	)
	r := newRig(t, fundYAML+approval)
	r.at("2018-02-05 18:00").submit(prices("2017-11-01", "2018-02-05"))
	r.at("2018-02-05 20:30").releases("2018-02-05")
	r.define(fundYAML + approval + closed)
	r.reports(prices("2018-02-06", "2018-02-06"))
	r.at("2018-02-06 20:30").fails("takes a second person")
	if r.latest("fund").Period != period("2018-02-06") {
		t.Fatal("one person dropped a day")
	}

	r.define(fundYAML + approval + strings.Replace(closed, "2018-02-06, ", "", 1))
	proposal := r.decide("fund", change(fundYAML+approval+strings.Replace(closed, "2018-02-06, ", "", 1)))
	r.fails("takes a second person")
	r.decide("fund", gov.Decision{Kind: gov.Approve, Of: proposal.Number, By: gov.Person{Name: "other"}})
	r.reports(prices("2018-02-07", "2018-02-09"))
	r.at("2018-02-09 20:30").releases("2018-02-07", "2018-02-09")
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-09"))
	r.verifies()

	r.define(fundYAML + approval + unchecked)
	r.fails("checks.all was unset and is off")
	if s := r.status("fund"); s.State == plan.Failed {
		t.Errorf("%+v", s)
	}
}
