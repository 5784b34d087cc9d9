package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/s3"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/audit"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/market"
	"lintel/internal/public/feed"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// writesTo counts the writes to keys that end so.
func (s *story) writesTo(ending string, from int) int {
	return len(slices.DeleteFunc(s.Writes()[from:], func(w rehearsal.Write) bool { return !strings.HasSuffix(w.Key, ending) }))
}

func metroSales(seed uint64, county, from, to string) *market.Records {
	metro := simulate.Metro{Seed: seed, Start: date("2012-01-01").Month(), Counties: []string{county}, Homes: 1000, SalesPerMonth: 50}
	return metro.Sales(date(from+"-01").Month(), date(to+"-01").Month())
}

func TestOneFunctionPublishesAReleaseTimeAndEachLateIndexIsTold(t *testing.T) {
	s := newStory(t)
	s.send("2018-01-29 15:00", "deeds", metroSales(1, "north", "2012-01", "2017-11"))
	s.settle(nil)
	s.send("2018-01-29 16:00", "deeds", metroSales(2, "south", "2012-01", "2017-11"))
	s.settle(nil)
	s.fire("2018-01-29 23:00:30", "last-tuesday-cutoff")
	// All else is worked off before the embargo, so that whoever still runs at it was waiting for it.
	s.SetClock(wallClock("2018-01-30 14:58:01"))
	testenv.Must(s.Invoke("schedule", s.Tick("last-tuesday-release").Payload))
	s.settle(nil, "Releases")
	from := len(s.Writes())
	s.SetClock(wallClock("2018-01-30 14:59:55"))
	waiting := slices.DeleteFunc(s.Settle(nil), func(e rehearsal.Event) bool {
		return e.Function != "publish" || bytes.Contains(e.Payload, []byte("no_wait"))
	})
	if s.check(map[string]int{"north": 1, "south": 1, "both": 1}); !bytes.Contains(waiting[0].Payload, []byte("indices")) || s.writesTo(feed.CatalogPath, from) != 1 {
		t.Errorf("%d writes of the catalog, after %s", s.writesTo(feed.CatalogPath, from), waiting)
	}
	if _, peak := s.TakeCalls(); peak > leastConcurrency || slices.ContainsFunc(waiting[1:], func(e rehearsal.Event) bool { return bytes.Contains(e.Payload, []byte("indices")) }) {
		t.Errorf("%d functions ran at once", peak)
	}

	s.send("2018-02-26 09:00", "deeds", metroSales(1, "north", "2017-12", "2017-12"))
	s.settle(nil)
	s.fire("2018-02-26 23:00:30", "last-tuesday-cutoff")
	s.fire("2018-02-27 14:59:56", "last-tuesday-release")
	s.fire("2018-02-27 15:02", "Sweep")
	s.fire("2018-02-27 15:07", "Sweep")
	s.expectIncidents("trial: south is late for 2017-12", "trial: both is late for 2017-12")
	s.fire("2018-03-26 23:00:30", "last-tuesday-cutoff")
	s.expectIncidents("trial: north is late for 2018-01.\nIt waits for 30 sales in 2018-01, where there are 0. Chase deeds.")
}

func TestASweepWithNothingNewReadsNoRows(t *testing.T) {
	s := newStory(t)
	var reads atomic.Int32
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		if c.Operation == "GetObject" && (strings.Contains(c.Key, "/rows/") || strings.Contains(c.Key, "/snapshots/")) {
			reads.Add(1)
		}
		return forward()
	})
	sweeps := func(day string) {
		t.Helper()
		s.fire(day+" 10:00", "Sweep")
		reads.Store(0)
		if s.fire(day+" 10:05", "Sweep"); reads.Load() > 0 {
			t.Errorf("on %s a sweep read %d files", day, reads.Load())
		}
	}
	s.send("2018-01-28 15:00", "deeds", metroSales(1, "north", "2012-01", "2017-11"))
	s.send("2018-01-28 15:00", "bank", prices("2018-01-10", "2018-01-26")) // too short to launch
	s.settle(nil)
	sweeps("2018-01-29") // north is staged, south has no sales, and the fund cannot be computed
	s.fire("2018-01-30 15:00", "Sweep")
	s.send("2018-02-01 09:00", "deeds", metroSales(3, "south", "2017-12", "2017-12"))
	s.settle(nil)
	sweeps("2018-02-27") // north waits for its month
	right := metroSales(1, "north", "2017-12", "2017-12")
	for n, clock := range []string{"2018-02-28 09:00", "2018-03-01 09:00"} {
		wrong := &market.Records{Kind: market.KindSales}
		for i := range right.Sales.Len() {
			sale := right.Sales.At(i)
			sale.Price *= float64(3 + n)
			wrong.Sales.Append(sale)
		}
		s.send(clock, "deeds", wrong)
		s.settle(nil)
	}
	sweeps("2018-03-05") // it is stopped, in each of two slots
	s.send("2018-03-05 11:00", "deeds", right)
	s.settle(nil)
	if s.fire("2018-03-06 15:00", "Sweep"); s.latest("north").Release != 2 {
		t.Errorf("%+v", s.latest("north").Index)
	}
}

func TestACommitWhoseReplyIsLostIsLoggedOnce(t *testing.T) {
	s := newStory(t)
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		reply := forward()
		if c.Writes() && c.Service == "dynamodb" && strings.Contains(string(c.Body), "committed") && reply.Status < 300 {
			return rehearsal.Reply{Status: http.StatusInternalServerError}
		}
		return reply
	})
	s.launchFund()
	s.Eventually("the log", func() bool { return strings.Contains(s.Log(), `"Releases":1`) })
	if n := strings.Count(s.Log(), `"msg":"released"`); n != 1 {
		t.Errorf("%d lines", n)
	}
}

func TestAReleaseExtendsTheLocksOfAllThatItRestsOn(t *testing.T) {
	s := newStory(t)
	s.launch()
	s.lateFortnight()
	s.fire("2018-03-02 17:35", "Sweep")
	lock := testenv.Must(s.stack.Ledger.LastLock(t.Context(), "parissqm"))
	if lock.Release != 3 || time.Until(lock.Until) < 23*time.Hour {
		t.Fatalf("%+v", lock)
	}
	// Whatever verify reads of the archive is what the releases rest on.
	var mu sync.Mutex
	read := map[string]bool{}
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		if key, ok := strings.CutPrefix(c.Key, s.Output("ArchiveBucket")+"/"); ok {
			mu.Lock()
			read[key] = true
			mu.Unlock()
		}
		return forward()
	})
	if v := audit.Verify(t.Context(), s.open("Operator").Pipeline, "parissqm"); v[0].Releases != 3 || len(read) < 30 {
		t.Fatalf("%+v, from %d objects", v, len(read))
	}
	for key := range read {
		got := testenv.Must(s.stack.S3.GetObjectRetention(t.Context(), &s3.GetObjectRetentionInput{Bucket: &s.stack.ArchiveBucket, Key: &key})).Retention
		if got.RetainUntilDate.Before(lock.Until.AddDate(0, 0, -1).Add(time.Second)) || !got.RetainUntilDate.Equal(got.RetainUntilDate.Truncate(24*time.Hour)) {
			t.Errorf("%s is locked until %s", key, got.RetainUntilDate)
		}
	}
}

func TestRestoringTheFeedInvalidatesItOnce(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	s.launchFund()
	s.TakeCalls()
	lintel("2018-02-01 21:00", 0, "", "run", "--restore-feed")
	if calls, _ := s.TakeCalls(); calls["publish CreateInvalidation"] != 1 {
		t.Errorf("%v", calls)
	}
}

// DynamoDB restores to a new table, and never in place.
func TestAStackGoesOnFromARestoredTable(t *testing.T) {
	s := newStory(t)
	s.launch()
	restored := s.Name + "-restored"
	in := &dynamodb.CreateTableInput{TableName: &restored}
	s.Get("Ledger").Decode(in)
	testenv.Must(s.stack.DynamoDB.CreateTable(t.Context(), in))
	for pages := dynamodb.NewScanPaginator(s.stack.DynamoDB, &dynamodb.ScanInput{TableName: &s.stack.LedgerTable}); pages.HasMorePages(); {
		for _, item := range testenv.Must(pages.NextPage(t.Context())).Items {
			testenv.Must(s.stack.DynamoDB.PutItem(t.Context(), &dynamodb.PutItemInput{TableName: &restored, Item: item}))
		}
	}
	s.send("2018-02-15 09:00", "pns", sales("2017-12-21", "2018-01-03"))
	s.settle(nil)
	s.fire("2018-02-16 17:30", "Sweep")

	dir := t.TempDir()
	text := append(testenv.Must(os.ReadFile("testdata/trial/stack.yaml")), "ledger_table: "+restored+"\n"...)
	if err := errors.Join(os.CopyFS(dir, os.DirFS("testdata/trial")), os.WriteFile(filepath.Join(dir, "stack.yaml"), text, 0o666)); err != nil {
		t.Fatal(err)
	}
	s.Update(assembly(dir)(), "trial")
	lintel := s.commandLine(new("Committee.first"))
	lintel("2018-02-17 09:30", 1, "behind the feed", "status")
	lintel("2018-02-17 10:00", 0, "These releases stay as published: 2", "recover", "--why", "The table was restored")
	s.send("2018-03-01 09:00", "pns", sales("2017-12-21", "2018-01-17"))
	s.settle(nil)
	s.fire("2018-03-02 17:30", "Sweep")
	lintel("2018-03-02 18:00", 0, "in order through release 3", "verify")
}

func TestTheDoctorNamesEachFault(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	lintel("2018-02-01 09:00", 0, "the account may run 10 functions at once, and the stack needs 10", "doctor")
	for _, c := range []struct{ operation, old, now, want string }{
		{"GetAccountSettings", `Executions":10`, `Executions":9`, "may run 9 unreserved functions"},
		{"GetEventSourceMapping", "Enabled", "Disabled", "is Disabled: enable it"},
		{"GetBucketNotification", "QueueConfiguration>", "TopicConfiguration>", "the inbox notifies no queue"},
		{"GetSchedule", "ENABLED", "DISABLED", "is DISABLED: enable it"},
		{"ListSubscriptionsByTopic", "<SubscriptionArn>[^<]*", "<SubscriptionArn>PendingConfirmation", "has not confirmed the subscription"},
		{"ListSubscriptionsByTopic", "(?s)<member>.*</member>", "", "nobody gets the alarms"},
		{"DescribeContinuousBackups", "ENABLED", "DISABLED", "has no point-in-time recovery"},
		{"ListStackResources", "CREATE_COMPLETE", "UPDATE_FAILED", "is UPDATE_FAILED"},
	} {
		s.SetFault(func(call *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
			reply := forward()
			if call.Operation == c.operation {
				reply.Body = regexp.MustCompile(c.old).ReplaceAll(reply.Body, []byte(c.now))
				reply.Header.Del("Content-Length")
			}
			return reply
		})
		lintel("2018-02-01 09:00", 1, c.want, "doctor")
	}
	s.SetFault(func(call *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		var wake struct{ MessageBody string }
		if call.Operation == "SendMessage" && json.Unmarshal(call.Body, &wake) == nil { // Another version answers first.
			if err := s.stack.Ledger.RecordAnswer(t.Context(), stack.ProbePrefix+strings.Split(wake.MessageBody, `"`)[3], ledger.Answer{Program: "0.0.1"}); err != nil {
				t.Error(err)
			}
		}
		return forward()
	})
	lintel("2018-02-01 09:00", 1, "the stack runs 0.0.1", "doctor")
}
