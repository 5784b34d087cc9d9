package main

import (
	"strings"
	"testing"

	"lintel/internal/demo/simulate"
	"lintel/internal/market"
	"lintel/internal/public/feed"
	"lintel/internal/testenv"
)

func edited(right *market.Records, edit func(s *market.Sale) bool) *market.Records {
	wrong := &market.Records{Kind: market.KindSales}
	for i := range right.Sales.Len() {
		if s := right.Sales.At(i); edit(&s) {
			wrong.Sales.Append(s)
		}
	}
	return wrong
}

// told checks what the receipt of a contributor's last file says of the checks.
func (s *story) told(contributor, check string) (upload string) {
	s.Helper()
	upload = testenv.Must(s.stack.Ledger.LatestSubmissions(s.Context(), contributor, 1))[0].Upload
	receipt := testenv.Must(s.stack.Receipt(s.Context(), upload))
	for _, stop := range receipt.Findings {
		if stop.Check == check {
			return upload
		}
	}
	s.Errorf("no finding of %s in %+v", check, receipt)
	return upload
}

func (s *story) latest(index string) feed.Latest {
	return testenv.Must(feed.ParseLatest(s.public(feed.Path(index, feed.LatestFile))))
}

func (s *story) expectDelay(index string, release int) {
	s.Helper()
	if latest := s.latest(index); latest.Release != release || !latest.Next.Delayed {
		s.Fatalf("%s is at release %d, with %+v", index, latest.Release, latest.Next)
	}
}

func TestWrongSalesAreStoppedUntilTheyAreCorrected(t *testing.T) {
	s, right := newStory(t), sales("2017-12-21", "2018-01-03")
	s.launch()
	for _, c := range []struct {
		clock, check string
		edit         func(*market.Sale) bool
	}{
		{"2018-02-15 09:00", "volume", func(s *market.Sale) bool { return s.Date < date("2017-12-23") }},
		{"2018-02-15 10:00", "excluded", func(s *market.Sale) bool {
			if s.Date%3 > 0 {
				s.Area = 0
			}
			return true
		}},
		{"2018-02-15 11:00", "medians", func(s *market.Sale) bool { s.Price /= 1000; return true }},
	} {
		s.send(c.clock, "pns", edited(right, c.edit))
		s.settle(nil)
		s.told("pns", c.check)
	}
	s.expectAlarms()
	s.fire("2018-02-16 12:00:30", "fortnightly-cutoff")
	s.fire("2018-02-16 17:29:58", "fortnightly-release")
	s.expectDelay("parissqm", 1)
	s.expectAlarms("trial-StoppedRelease")
	if log := s.Log(); !strings.Contains(log, `"tripped":[`) || strings.Contains(log, "is usual") {
		t.Error("the log should name the checks, and give no figure")
	}
	s.send("2018-02-19 09:00", "pns", right)
	s.settle(nil)
	s.fire("2018-02-19 12:00:30", "fortnightly-cutoff")
	s.fire("2018-02-20 17:29:58", "fortnightly-release")
	s.check(map[string]int{"parissqm": 2})
}

func TestReusedAndRepeatedIDsAndLostPairsAreStoppedUntilTheyAreWithdrawn(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Committee.first"))
	metro := simulate.Metro{Seed: 1, Start: date("2012-01-01").Month(), Counties: []string{"north"}, Homes: 1000, SalesPerMonth: 120}
	right := metro.Sales(date("2017-12-01").Month(), date("2017-12-01").Month())
	s.send("2018-01-29 15:00", "deeds", metro.Sales(metro.Start, date("2017-11-01").Month()))
	s.settle(nil)
	s.fire("2018-01-30 15:00", "Sweep")
	s.send("2018-02-19 09:00", "deeds", edited(right, func(s *market.Sale) bool { return s.Date < date("2017-12-15") }))
	s.settle(nil)
	s.told("deeds", "coverage")
	s.send("2018-02-20 09:00", "deeds", right)
	s.settle(nil)
	withdrawal := []string{"decide", "withdraw", "north", "--why", "Sent in error"}
	for _, c := range []struct {
		clock, check string
		edit         func(*market.Sale)
	}{
		{"2018-02-21 09:00", "duplicates", func(s *market.Sale) { s.ID += "b" }},
		{"2018-02-22 09:00", "reused_ids", func(s *market.Sale) { s.ID = strings.Replace(s.ID, "2017-12", "2017-11", 1) }},
		{"2018-02-23 09:00", "pairs", func(s *market.Sale) { s.Price *= 100 }},
	} {
		s.send(c.clock, "deeds", edited(right, func(s *market.Sale) bool { c.edit(s); return true }))
		s.settle(nil)
		withdrawal = append(withdrawal, "--upload", s.told("deeds", c.check))
	}
	s.fire("2018-02-27 15:00", "Sweep")
	s.expectDelay("north", 1)
	lintel("2018-02-27 16:00", 0, "Decision 1 is recorded", withdrawal...)
	if latest := s.latest("north"); latest.Release != 2 {
		t.Errorf("%+v", latest)
	}
}

func TestAWrongNAVIsClearedAndSignedOnAStack(t *testing.T) {
	s, caller := newStory(t), "Committee.first"
	lintel := s.commandLine(&caller)
	s.send("2018-02-01 18:00", "bank", prices("2017-11-01", "2018-02-01"))
	s.settle(nil)
	s.fire("2018-02-01 20:30", "Sweep")
	lintel("2018-02-02 09:00", 0, "2018-02-16", "decide", "change", "fund", "--set", "governance.sign_off=true", "--why", "A second look")
	s.send("2018-02-15 18:00", "bank", prices("2018-02-02", "2018-02-15"))
	s.fire("2018-02-15 20:30", "Sweep")
	split := prices("2018-02-16", "2018-02-16")
	split.Observations[0].Value /= 2
	s.send("2018-02-16 18:00", "bank", split)
	s.settle(nil)
	s.told("bank", "nav")
	s.fire("2018-02-16 20:30", "Sweep")
	s.expectDelay("fund", 11)
	lintel("2018-02-16 20:40", 0, "a 2:1 split", "status")
	lintel("2018-02-16 20:41", 0, "Decision 2 is recorded", "decide", "clear", "fund", "--why", "The fund confirms it")
	s.expectDelay("fund", 11)
	sealed := testenv.Must(s.stack.Ledger.Journal(t.Context(), "fund")).Staged.Determination
	lintel("2018-02-16 20:42", 0, sealed, "preview", "fund")
	lintel("2018-02-16 20:43", 0, "user/Committee.first has signed", "sign", "fund", sealed)
	lintel("2018-02-16 20:44", 0, "in order through release 12", "verify", "fund")
}
