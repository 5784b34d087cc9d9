package pipeline_test

import (
	"os"
	"testing"

	"lintel/internal/calendar"
	gov "lintel/internal/governance"
)

func sealedCity(t *testing.T) *rig {
	r := liveCity(t)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 13:00").releases()
	return r
}

// goesOutAt checks that the feed gives a time for the next release, and that it comes then and no sooner.
func (r *rig) goesOutAt(id, clock, period string) {
	r.Helper()
	r.releases()
	if next := r.latest(id).Next; next.At == nil || !next.At.Equal(wallClock(clock)) {
		r.Fatalf("the feed announces %+v", next)
	}
	r.now = wallClock(clock).Add(-1)
	r.releases()
	r.at(clock).releases(period)
	r.verifies()
}

func exceptional(c gov.Decision) gov.Decision {
	c.Exceptional = true
	return c
}

func TestAnEarlierTimeAppliesOnlyIfItIsAnnouncedBeforeTheCutoff(t *testing.T) {
	for name, c := range map[string]struct {
		decided, out string
		schedule     []string
	}{
		"in good time":                {"2018-02-16 11:00", "2018-02-16 12:30", []string{"schedule.release=12:30"}},
		"after the seal":              {"2018-02-16 13:00", "2018-02-16 17:30", []string{"schedule.release=12:30"}},
		"with a later cut-off":        {"2018-02-16 13:00", "2018-02-16 17:30", []string{"schedule.cutoff=13:05", "schedule.release=13:06"}},
		"with a cut-off that is past": {"2018-02-16 11:00", "2018-02-16 17:30", []string{"schedule.cutoff=09:00", "schedule.release=10:00"}},
	} {
		t.Run(name, func(t *testing.T) {
			r := liveCity(t)
			r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
			r.at(c.decided).releases()
			r.decide("city", exceptional(change(cityYAML, c.schedule...)))
			r.goesOutAt("city", c.out, "2018-01-03")
			r.announces("is delayed", 0)
		})
	}
}

func TestADayThatIsClosedAfterTheSealMovesTheReleaseForGood(t *testing.T) {
	r := sealedCity(t)
	r.define(cityYAML + "calendar: {name: euronext-paris, closed: [2018-02-16]}\n")
	r.releases()
	reopened := r.clone(t)
	r.at("2018-02-16 17:30").goesOutAt("city", "2018-02-19 17:30", "2018-01-03")
	reopened.define(cityYAML)
	reopened.at("2018-02-16 17:30").goesOutAt("city", "2018-02-19 17:30", "2018-01-03")
}

func TestAFundsDayThatIsClosedAfterItsSealNeverGoesOut(t *testing.T) {
	r := liveFund(t)
	r.reports(prices("2018-02-06", "2018-02-06"))
	r.at("2018-02-06 20:10").releases()
	r.define(fundYAML + "calendar: {name: nasdaq-stockholm, closed: [2018-02-06]}\n")
	r.at("2018-02-06 20:30").goesOutAt("fund", "2018-02-07 20:30", "2018-02-07")
}

func TestAPostponementThatIsRevokedAfterTheCutoffStillGivesNotice(t *testing.T) {
	r := sealedCity(t)
	typo := r.decide("city", gov.Decision{Kind: gov.Postpone, Slot: calendar.Slot{Release: wallClock("2081-02-19 17:30")}})
	r.releases()
	r.at("2018-02-16 17:00").decide("city", gov.Decision{Kind: gov.Revoke, Of: typo.Number})
	r.goesOutAt("city", "2018-02-20 17:30", "2018-01-03")
}

func TestADelayIsNoticedOnceThoughAReviewOrACorrectionComesBetween(t *testing.T) {
	r := liveCity(t)
	r.at("2018-02-16 17:30").releases()
	r.decide("city", gov.Decision{Kind: gov.Correct, Period: period("2017-12-20"), Level: 9000})
	r.releases("2017-12-20")
	r.at("2018-04-03 09:00").releases()
	r.announces("New strata", 1)
	if r.announces("is delayed", 1); !r.latest("city").Next.Delayed {
		t.Error("the flag is gone")
	}
}

func TestAReleaseThatAnyFailureKeepsBackIsFlagged(t *testing.T) {
	start := liveCity(t)
	start.at("2018-02-15 09:00").upload(sales("2017-12-21", "2018-01-03"))
	for want, slip := range map[string]func(*rig){
		"contributors":     func(r *rig) { r.write("contributors/notary.yaml", []byte("colums: {}")) },
		"from the archive": func(r *rig) { r.ok(os.RemoveAll(r.home.Path("archive", "rows"))) },
	} {
		t.Run(want, func(t *testing.T) {
			r := start.clone(t)
			slip(r)
			for _, clock := range []string{"2018-02-16 17:30", "2018-02-17 17:30"} {
				if r.at(clock).fails(want); !r.latest("city").Next.Delayed {
					t.Errorf("at %s the feed says nothing", clock)
				}
			}
			r.announces("is delayed", 1)
		})
	}
}
