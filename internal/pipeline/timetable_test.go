package pipeline_test

import (
	"strings"
	"testing"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
	"lintel/internal/release/plan"
)

func TestAPostponedReleaseWaitsAndMayTakeLaterFiles(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2017-12-29"))
	r.at("2018-02-16 17:00").releases()
	r.refuses("city", gov.Decision{Kind: gov.Postpone, Slot: calendar.Slot{Release: wallClock("2018-02-16 17:15")}}, "needs a time after")
	r.decide("city", gov.Decision{Kind: gov.Postpone, Slot: calendar.Slot{Cutoff: wallClock("2018-02-20 12:00"), Release: wallClock("2018-02-21 10:00")}})
	r.at("2018-02-20 09:00").submit(sales("2017-12-30", "2018-01-03"))
	r.at("2018-02-21 09:59:59").releases()
	if next := r.latest("city").Next; !next.At.Equal(wallClock("2018-02-21 10:00")) || !strings.Contains(string(r.public("city/calendar.ics")), "DTSTART:20180221T090000Z") {
		t.Errorf("%+v", next)
	}
	r.at("2018-02-21 10:00").releases("2018-01-03")
	r.matchesCalc("city", sales("2017-09-28", "2018-01-03"))
	r.announces("is delayed", 0)
	r.verifies()
}

func TestAPostponedComponentTakesItsCompositeAlong(t *testing.T) {
	r := liveMetros(t)
	r.at("2018-02-26 09:00").submit(deeds("ns", "2017-12", "2017-12"))
	r.at("2018-02-27 09:00").goesOut()
	r.decide("south", gov.Decision{Kind: gov.Postpone, Slot: calendar.Slot{Release: wallClock("2018-02-28 10:00")}})
	r.at("2018-02-27 15:00").goesOut("north 2017-12")
	r.at("2018-02-28 10:00").goesOut("south 2017-12", "both 2017-12")
	r.verifies()
}

func TestASkippedDayIsAsAClosedOne(t *testing.T) {
	r, all := liveFund(t), prices("2017-11-01", "2018-02-09")
	r.refuses("fund", gov.Decision{Kind: gov.Skip, Period: period("2018-02-10")}, "is no period of the index")
	skip := r.decide("fund", gov.Decision{Kind: gov.Skip, Period: period("2018-02-07")})
	r.reports(prices("2018-02-06", "2018-02-09"))
	r.at("2018-02-09 20:30").releases("2018-02-06", "2018-02-08", "2018-02-09")
	r.refuses("fund", gov.Decision{Kind: gov.Revoke, Of: skip.Number}, "has been carried out")
	r.verifies()
	r.define(fundYAML + "calendar: {name: nasdaq-stockholm, closed: [2018-02-07]}\n")
	r.matchesCalc("fund", all)
}

func TestASkippedMonthIsNeverPublishedAndItsCompositeIsStillAdjusted(t *testing.T) {
	r := newRig(t, northYAML, southYAML, strings.Replace(bothYAML, "{references: [{", "{seasonal_adjustment: true, references: [{from: 2012-01, ", 1), homesYAML)
	r.at("2018-01-10 09:00").submit(deeds("ns", "2012-01", "2017-11"))
	r.at("2018-01-30 15:00").run()
	for _, id := range []string{"south", "both", "homes"} {
		r.decide(id, gov.Decision{Kind: gov.Skip})
	}
	r.at("2018-02-10 09:00").submit(deeds("ns", "2017-12", "2018-01"))
	r.at("2018-03-27 15:00").goesOut("homes 2018-01", "north 2017-12", "north 2018-01", "south 2018-01", "both 2018-01")
	for _, id := range []string{"south", "both", "homes"} {
		if history := string(r.public(id + "/history.csv")); strings.Contains(history, ",2017-12,") || strings.Contains(history, "unadjusted") {
			t.Errorf("%s has the month, or is not adjusted", id)
		}
	}
	r.verifies()
}

func TestASuspendedIndexRaisesNoAlarmAndResumesWithOrWithoutItsBacklog(t *testing.T) {
	r, all := liveFund(t), prices("2017-11-01", "2018-02-16")
	r.at("2018-02-06 10:00").refuses("fund", gov.Decision{Kind: gov.Resume}, "not suspended")
	r.decide("fund", gov.Decision{Kind: gov.Suspend})
	r.at("2018-02-15 21:00").releases()
	if s, latest := r.status("fund"), r.latest("fund"); s.State != plan.Suspended || latest.State != "suspended" || latest.Next.At != nil {
		t.Errorf("%+v %+v", s, latest)
	}
	r.announces("is delayed", 0)
	r.at("2018-02-16 10:00").submit(all)

	skipping := r.clone(t)
	skipping.decide("fund", gov.Decision{Kind: gov.Resume, Period: period("2018-02-15")})
	skipping.at("2018-02-16 20:30").releases("2018-02-15", "2018-02-16")
	skipping.verifies()

	r.decide("fund", gov.Decision{Kind: gov.Resume})
	r.releases()
	r.at("2018-02-16 20:30").run()
	r.matchesCalc("fund", all)
	r.verifies()
}

func TestACeasedIndexKeepsItsHistory(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 10:00").refuses("fund", gov.Decision{Kind: gov.Cease, Period: period("2018-02-19")}, "with 14 days' notice the first that it can concern is 2018-02-20")
	r.decide("fund", gov.Decision{Kind: gov.Cease})
	r.reports(prices("2018-02-06", "2018-03-02"))
	r.at("2018-03-02 21:00").run()
	r.matchesCalc("fund", prices("2017-11-01", "2018-02-20"))
	if s, latest := r.status("fund"), r.latest("fund"); s.State != plan.Ceased || latest.State != "ceased" || latest.Next.At != nil {
		t.Errorf("%+v %+v", s, latest)
	}
	r.refuses("fund", gov.Decision{Kind: gov.Skip}, "has ceased")

	r.submit(mistyped("2018-02-20", "2018-02-20", "2018-02-20"))
	r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-20"), AllFiles: true})
	r.releases("2018-02-20")
	r.verifies()
}

func TestStatusTellsOfTheAnnualReview(t *testing.T) {
	r := liveCity(t)
	for _, c := range [][2]string{{"2018-02-05 09:00", ""}, {"2018-03-20 09:00", "is due on 2018-03-29"}, {"2018-04-05 09:00", "was due on 2018-03-29"}} {
		if notes := strings.Join(r.at(c[0]).status("city").Notes, ""); !strings.HasSuffix(notes, c[1]) || (notes == "") != (c[1] == "") {
			t.Errorf("at %s: %q", c[0], notes)
		}
	}
	r.decide("city", gov.Decision{Kind: gov.Review})
	if s := r.status("city"); s.Notes != nil || s.ReviewDue != date("2019-03-29") {
		t.Errorf("%+v", s)
	}
	r.run()
	r.verifies()
}
