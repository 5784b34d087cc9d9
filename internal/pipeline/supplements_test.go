package pipeline_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"lintel/internal/audit"
	"lintel/internal/definition"
	gov "lintel/internal/governance"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/testenv"
)

var supplement = regexp.MustCompile(`bulletins|supplements|xlsx|/data/|worth|compare|releases\.atom|all-|structure`)

// beforeSupplements is a feed that calls a function before each write of a supplement.
type beforeSupplements struct {
	blob.Store
	call func() error
}

func (s beforeSupplements) Put(ctx context.Context, key string, body blob.Body, tag string) error {
	if supplement.MatchString(key) {
		if err := s.call(); err != nil {
			return err
		}
	}
	return s.Store.Put(ctx, key, body, tag)
}

var markup = regexp.MustCompile(`(?s)<style>.*?</style>|<[^>]*>`)

// bulletin returns the text of one of the fund's.
func (r *rig) bulletin(release int) string {
	page := testenv.Must(os.ReadFile(r.home.Path("feed", feed.BulletinPath("fund", release))))
	return strings.Join(strings.Fields(markup.ReplaceAllString(string(page), " ")), " ")
}

func TestEveryReleaseIsOutBeforeAnySupplementIsWritten(t *testing.T) {
	r := backlog(t)
	p, full := r.open(), errors.New("the disk is full")
	p.Feed = beforeSupplements{p.Feed, func() error { return full }}
	summary, err := p.Run(t.Context())
	if !errors.Is(err, full) || len(summary.Published) != 4 || r.latest("city").Release != 3 || r.latest("fund").Release != 1 {
		t.Fatalf("%+v, %v", summary.Published, err)
	}
	r.pointsToNothingMissing(r.open().Feed)
	r.tells(testenv.Must(audit.VerifyFeed(t.Context(), r.open().Feed)), "Index:city Releases:3", "have not caught up")
	r.tells(problem(audit.Verify(t.Context(), r.open())), "v1/city/supplements.json is behind")
	r.releases()
	r.verifies()
}

func TestAnEmbargoDoesNotWaitForSupplementsThatAreBeingWritten(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 18:00").submit(prices("2018-02-06", "2018-02-06"))
	r.ok(os.Remove(r.home.Path("feed", feed.SupplementsPath)))
	embargo, p := wallClock("2018-02-06 20:30"), r.open()
	var ended atomic.Bool
	p.Now = func() time.Time {
		if ended.Load() {
			return embargo
		}
		return embargo.Add(-10 * time.Millisecond)
	}
	p.Feed = beforeSupplements{p.Feed, func() error {
		ended.Store(true)
		for giveUp := time.Now().Add(time.Minute); r.latest("fund").Release < 2; time.Sleep(5 * time.Millisecond) {
			if time.Now().After(giveUp) {
				return errors.New("the release waits for this write")
			}
		}
		return nil
	}}
	if summary, err := p.Run(t.Context()); err != nil || len(summary.Published) != 1 {
		t.Fatalf("%+v, %v", summary.Published, err)
	}
	r.now = embargo
	r.verifies()
}

func TestASealedReleaseIsInNoSupplement(t *testing.T) {
	r := liveFund(t)
	before := r.tree("feed")
	r.at("2018-02-06 18:00").submit(prices("2018-02-06", "2018-02-06"))
	r.at("2018-02-06 20:29:59").releases()
	r.ok(os.RemoveAll(r.home.Path("feed")))
	r.releases()
	r.same("the feed, written anew", before, r.tree("feed"))
	r.at("2018-02-06 20:30").releases("2018-02-06")
	level := r.levels("fund")["fund 2018-02-06"]
	for _, path := range []string{feed.AllLatestPath, feed.AllHistoryPath, feed.BulletinsPath, "fund/bulletins.html", "fund/data/0.json"} {
		if !strings.Contains(r.tree("feed")[path], level) || strings.Contains(before[path], level) {
			t.Errorf("%s lacks %s, or had it early", path, level)
		}
	}
}

func TestABulletinTellsOfItsOwnReleaseForGood(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 18:00").submit(prices("2018-02-06", "2018-02-07"))
	r.decide("fund", gov.Decision{Kind: gov.Skip, Period: period("2018-02-07")})
	r.at("2018-02-06 20:30").releases("2018-02-06")
	was, second := r.levels("fund")["fund 2018-02-06"], r.bulletin(2)
	r.tells(r.bulletin(1), "This is the first release", "The release for 6 Feb 2018 was scheduled for 6 Feb 2018, 20:30 CET", "No expert judgment")
	r.tells(second, "fund stood at "+was+" on 6 Feb 2018, ", "No earlier value is revised", "The release for 8 Feb 2018 was scheduled", r.latest("fund").ManifestHash)

	r.at("2018-02-07 09:00").decide("fund", gov.Decision{Kind: gov.Suspend, Period: period("2018-02-08")})
	r.decide("fund", gov.Decision{Kind: gov.Correct, Period: period("2018-02-06"), Level: 500})
	r.at("2018-02-07 09:01").releases("2018-02-06")
	fall := strings.TrimPrefix(feed.Change(feed.Row{Level: feed.Level{Value: json.Number(was)}}, r.latest("fund").Values[0].Row).String(), "-")
	r.tells(r.bulletin(3), "This release corrects an error. fund stood at 500.000", "restates 1 value in 1 series",
		fmt.Sprintf("from %s to 500.000, or −%s%%", was, fall), "An error in the period 2018-02-06 is corrected", "For a reason", "was suspended from 8 Feb 2018")

	all := r.tree("feed")
	r.ok(os.RemoveAll(r.home.Path("feed")))
	r.releases()
	r.same("the feed, written anew", all, r.tree("feed"))

	r.define(fundYAML + "name: Renamed\n")
	r.releases()
	r.ok(r.open().RestoreFeed(t.Context(), r.index("fund")))
	if r.tells(r.tree("feed")["fund/bulletins.html"], "Renamed"); r.bulletin(2) != second {
		t.Errorf("it has become: %s", r.bulletin(2))
	}
	r.verifies()
}

func TestAChangedBulletinIsNotTakenOnRecordWithItsHash(t *testing.T) {
	r := liveFund(t)
	files, page, list := r.tree("feed"), feed.BulletinPath("fund", 1), feed.Path("fund", feed.SupplementsFile)
	forged := []byte(strings.Replace(files[page], "stood at ", "stood at 1", 1))
	r.write("feed/"+page, forged)
	r.write("feed/"+list, []byte(strings.Replace(files[list], blob.Hash([]byte(files[page])), blob.Hash(forged), 1)))
	r.tells(problem(audit.Verify(t.Context(), r.open())), "is not as the ledger last had it written")
	r.releases()
	r.same("the feed", files, r.tree("feed"))
}

func TestTheFilesOfAllIndicesHaveEachIndexOnce(t *testing.T) {
	r := backlog(t)
	var group sync.WaitGroup
	for _, id := range []string{"city", "fund"} {
		p, x := r.open(), r.index(id)
		group.Go(func() {
			if err := p.Advance(t.Context(), x, &pipeline.Summary{}); err != nil {
				t.Error(err)
			}
		})
	}
	group.Wait()
	want := "index,simulated,series,period,value,status,release,released_at\n"
	for _, id := range []string{"city", "fund"} {
		_, rows, _ := strings.Cut(string(r.public(id+"/history.csv")), "\n")
		for row := range strings.Lines(rows) {
			want += id + ",false," + row
		}
		q := r.latest(id).Values[0]
		r.tells(string(r.public("all-latest.csv")), fmt.Sprintf("\n%s,false,%[1]s,%s,%s,%s,%d,%s,%s,", id, q.Period, q.Value, q.Status, q.Release, q.ReleasedAt, q.ChangePeriod))
	}
	if got := string(r.public("all-history.csv")); got != want {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
	if got := strings.Count(string(r.public("releases.atom")), "<entry>"); got != 4 {
		t.Errorf("%d entries", got)
	}
	r.pointsToNothingMissing(r.open().Feed)
	r.verifies()
}

func TestABatchThatWorksSideBySideLeavesTheSameFeed(t *testing.T) {
	r := liveCity(t, fundYAML)
	r.at("2018-02-15 09:00").submit(sales("2017-12-21", "2018-01-03"))
	r.at("2018-02-16 17:00").submit(prices("2017-11-01", "2018-02-16"))
	p, indices := r.at("2018-02-16 20:30").open(), []*definition.Index{r.index("city"), r.index("fund")}
	for _, x := range indices {
		_, _, err := p.Compute(t.Context(), x)
		r.ok(err)
	}
	inTurn := r.clone(t)
	for _, x := range indices {
		testenv.Must(inTurn.open().Publish(t.Context(), x))
	}
	batch := p.NewBatch(indices...)
	batch.Prefetch(t.Context())
	for _, outcome := range testenv.Must(batch.Publish(t.Context())) {
		if outcome.Err != nil || outcome.Published == nil {
			t.Fatalf("%+v", outcome)
		}
	}
	r.ok(p.SideBySide().Supplement(t.Context(), indices...))
	r.same("the feed", inTurn.tree("feed"), r.tree("feed"))
	r.verifies()
}
