package main

import (
	"bytes"
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/cli"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func (s *story) expectAlarms(want ...string) {
	s.Helper()
	if got := s.Alarms(); !slices.Equal(got, want) {
		s.Errorf("the alarms are %v, want %v", got, want)
	}
}

func TestFromUploadsToTheFeed(t *testing.T) {
	s := newStory(t)
	s.launch()
	s.expectAlarms()
	s.lateFortnight()
	s.expectAlarms("trial-LateContributor")
	if told := s.check(map[string]int{"parissqm": 3}); told != 3 {
		t.Errorf("%d notifications", told)
	}
	for release := 1; release <= 3; release++ {
		s.checkLag("parissqm", release)
	}
	writes, bulletin := s.Writes(), feed.BulletinPath("parissqm", 1)
	notified := slices.IndexFunc(writes, func(w rehearsal.Write) bool { return w.Service == "sns" && bytes.Contains(w.Body, []byte("manifest")) })
	if written := slices.IndexFunc(writes, func(w rehearsal.Write) bool { return strings.HasSuffix(w.Key, bulletin) }); notified < 0 || written < notified {
		t.Errorf("subscribers were told by write %d, and the bulletin is write %d", notified, written)
	}
	if !testenv.Must(s.stack.Supplemented(t.Context(), "parissqm")) || !bytes.Contains(s.public(feed.BulletinsPath), []byte(feed.BulletinPath("parissqm", 3))) {
		t.Error("the supplements are behind")
	}

	files := stack.S3Client(s.Config("test"))
	for _, path := range []string{feed.CatalogPath, feed.ReleasePath("parissqm", 1, feed.ValuesFile), feed.Path("parissqm", feed.WorkbookFile)} {
		head := testenv.Must(files.HeadObject(t.Context(), &s3.HeadObjectInput{Bucket: new(s.Output("FeedBucket")), Key: &path}))
		if contentType, cacheControl := feed.Headers(path); *head.ContentType != contentType || rehearsal.External() && *head.CacheControl != cacheControl {
			t.Errorf("%s is stored as %s", path, *head.ContentType)
		}
	}
	own := stack.S3Client(s.Config("Contributorpns"))
	receipts := testenv.Must(own.ListObjectsV2(t.Context(), &s3.ListObjectsV2Input{Bucket: new(s.Output("InboxBucket")), Prefix: new("receipts/pns/")})).Contents
	if len(receipts) != 3 {
		t.Fatalf("%d receipts", len(receipts))
	}
	receipt := testenv.Must(own.GetObject(t.Context(), &s3.GetObjectInput{Bucket: new(s.Output("InboxBucket")), Key: receipts[0].Key}))
	defer receipt.Body.Close()
	var r struct{ File string }
	if err := json.NewDecoder(receipt.Body).Decode(&r); err != nil || r.File != "ventes d'été.parquet" {
		t.Errorf("%+v, %v", r, err)
	}
}

// The backlog is longer than the 16 invocations at which Lambda cuts a chain.
func TestOneWakeUpWorksOffABacklog(t *testing.T) {
	s := newStory(t)
	s.send("2018-02-01 18:00", "bank", prices("2017-11-01", "2018-02-01"))
	s.settle(nil)
	s.send("2018-03-02 18:00", "bank", prices("2018-02-02", "2018-03-02"))
	s.settle(nil, "Computes")
	s.SetClock(wallClock("2018-03-02 21:00"))
	computes := 0
	for _, e := range s.Settle(nil) {
		if e.Function == "compute" && bytes.Contains(e.Payload, []byte(`\"fund\"`)) {
			computes++
		}
	}
	if told := s.check(map[string]int{"fund": 22}); told != 22 || computes != 1 {
		t.Errorf("%d notifications, from %d invocations of compute", told, computes)
	}
	s.expectAlarms("trial-MissedRelease")
}

func TestABurstOfUploadsIsComputedOnceOrTwice(t *testing.T) {
	s, uploads := newStory(t), 30
	if os.Getenv("LINTEL_LONG") != "" {
		uploads = 500
	}
	s.SetClock(wallClock("2018-02-01 09:00"))
	for range uploads { // Each is worked off before the next comes, which is the worst case.
		s.put("pns", "sales.parquet", testenv.Must(canonical.EncodeParquet(sales("2017-09-28", "2017-12-20"))))
		s.settle(nil)
	}
	s.fire("2018-02-01 10:00", "Sweep")
	entries := testenv.Must(s.stack.Ledger.Entries(t.Context(), "parissqm"))
	given := testenv.Must(determination.In(s.stack.Archive).Inputs(t.Context(), entries[len(entries)-1].Basis))
	if len(entries) != 2 || len(given.Submissions) != uploads {
		t.Errorf("%d determinations, the last from %d files", len(entries), len(given.Submissions))
	}
}

func TestAFirstReleaseOfTenThousandValuesIsOneCommit(t *testing.T) {
	s := newStory(t)
	s.send("2018-02-01 18:00", "archivist", prices("1977-01-01", "2018-02-01"))
	s.settle(nil)
	s.fire("2018-02-01 20:00:30", "daily-cutoff")
	s.fire("2018-02-01 20:29:57", "daily-release")
	s.check(map[string]int{"old-fund": 1})
	if rows, _ := s.queried("old-fund"); len(rows) < 10_000 {
		t.Errorf("%d values", len(rows))
	}
	s.checkLag("old-fund", 1)
}

func TestACompositeGoesOutWithItsComponentsAndWaitsForALateOne(t *testing.T) {
	s := newStory(t)
	// New York is six hours behind this clock.
	s.send("2018-01-29 15:00", "deeds", metroSales(1, "north", "2012-01", "2017-12"))
	s.settle(nil)
	s.send("2018-01-29 16:00", "deeds", metroSales(2, "south", "2012-01", "2017-11"))
	s.settle(nil)
	s.fire("2018-01-29 23:00:30", "last-tuesday-cutoff")
	s.fire("2018-01-30 14:59:56", "last-tuesday-release")
	s.expectAlarms()
	s.fire("2018-02-26 23:00:30", "last-tuesday-cutoff")
	s.fire("2018-02-27 15:00", "Sweep")
	s.send("2018-02-27 16:00", "deeds", metroSales(2, "south", "2017-12", "2017-12"))
	s.settle(nil)
	s.fire("2018-02-27 23:00:30", "last-tuesday-cutoff")
	s.fire("2018-02-28 14:59:56", "last-tuesday-release")
	s.check(map[string]int{"north": 2, "south": 2, "both": 2})
	s.expectAlarms("trial-LateContributor")
	if notices := string(s.public(feed.NoticesPath)); !strings.Contains(notices, "It waits for the component south.") {
		t.Error(notices)
	}
	for release := 1; release <= 2; release++ {
		s.checkLag("both", release)
	}
}

func TestRefusalsAndFailuresRaiseAlarmsAndNoDeadLetter(t *testing.T) {
	s := newStory(t)
	s.put("pns", "broken.csv", []byte("sale_date,cost\n2018-01-01,5\n"))
	s.put("stranger", "file.csv", []byte("x"))
	s.send("2018-02-01 09:00", "pns", sales("2017-12-01", "2017-12-20")) // without the base
	s.settle(nil)
	s.expectAlarms("trial-RefusedFile")
	s.fire("2018-02-02 12:00:30", "fortnightly-cutoff")
	s.expectAlarms("trial-MissedRelease", "trial-RefusedFile")
	for _, cause := range []string{"the required column price is missing", `unknown contributor \"stranger\"`, "the base fortnight"} {
		if !strings.Contains(s.Log(), cause) {
			t.Errorf("the log lacks %s", cause)
		}
	}
	if senders := testenv.Must(s.stack.Inbox.Contributors(t.Context())); !slices.Equal(senders, []string{"stranger"}) || strings.Contains(s.Log(), "message failed") {
		t.Errorf("files of %v are waiting", senders)
	}
}

// The samples alone, with no queue between them, take a file to the feed.
func TestTheSampleEvents(t *testing.T) {
	s := newStory(t)
	unused := testenv.Must(filepath.Glob("../events/*.json"))
	sample := func(name, want string) []byte {
		path := "../events/" + name + ".json"
		unused = slices.DeleteFunc(unused, func(p string) bool { return filepath.ToSlash(p) == path })
		function, _, _ := strings.Cut(name, "-")
		payload := testenv.Must(os.ReadFile(path))
		if response, err := s.Invoke(function, payload); err != nil || strings.TrimSpace(string(response)) != want {
			t.Fatalf("%s: %s, %v", name, response, err)
		}
		return payload
	}
	const handled = `{"batchItemFailures":[]}`
	s.send("2018-02-01 09:00", "pns", sales("2017-09-28", "2017-12-20"))
	sample("validate-test-event", handled)
	sample("validate-upload", handled)
	if s.Depth("Computes") != 1 {
		t.Error("the upload woke no index")
	}
	s.SetClock(wallClock("2018-02-02 12:01"))
	sample("compute-wake", handled)
	s.SetClock(wallClock("2018-02-02 17:30"))
	sample("publish-wake", handled)
	s.check(map[string]int{"parissqm": 1})

	for name, c := range map[string]struct{ schedule, woken string }{
		"cutoff": {"fortnightly-cutoff", "1"}, "release": {"fortnightly-release", "1"}, "sweep": {"Sweep", "6"},
	} {
		var payload bytes.Buffer
		if err := json.Compact(&payload, sample("schedule-"+name, c.woken)); err != nil || !bytes.Equal(payload.Bytes(), s.Tick(c.schedule).Payload) {
			t.Errorf("the template's payload is %s", s.Tick(c.schedule).Payload)
		}
	}
	if len(unused) > 0 {
		t.Errorf("no test uses %v", unused)
	}
}

// commandLine returns a function that runs a command on the stack as *caller, while the queues are worked off.
func (s *story) commandLine(caller *string) func(clock string, code int, want string, args ...string) {
	name := s.MakeOutputs()
	return func(clock string, code int, want string, args ...string) {
		s.Helper()
		s.SetClock(wallClock(clock))
		for variable, value := range s.Environment(*caller) {
			s.Setenv(variable, value)
		}
		var out bytes.Buffer
		exit := make(chan int, 1)
		go func() { exit <- cli.Main(append(args, "--stack", name), &out, &out) }()
		for len(exit) == 0 {
			s.Settle(nil)
			time.Sleep(20 * time.Millisecond)
		}
		s.Settle(nil)
		if got := <-exit; got != code || !strings.Contains(out.String(), want) {
			s.Fatalf("%v exits with %d, and says\n%s", args, got, &out)
		}
	}
}

func TestDecisionsAndAuditOnAStack(t *testing.T) {
	s, caller := newStory(t), "Committee.first"
	lintel := s.commandLine(&caller)
	s.launch()
	lintel("2018-02-05 09:00", 1, "no accepted file has the sale", "decide", "exclude", "parissqm", "--sale", "none", "--why", "x")
	lintel("2018-02-05 09:00", 0, "Decision 1 is recorded", "decide", "change", "parissqm", "--set", "governance.approval=true", "--exceptional", "--why", "Four eyes")
	lintel("2018-02-05 10:00", 0, "Decision 2 is proposed", "decide", "correct", "parissqm", "--period", "2017-12-20", "--level", "12345", "--why", "A wrong level")
	lintel("2018-02-05 10:00", 1, "another person must approve it", "decide", "approve", "parissqm", "--decision", "2")
	caller = "Committee.second"
	lintel("2018-02-05 11:00", 0, "Decision 3 is recorded", "decide", "approve", "parissqm", "--decision", "2")
	if rows, _ := s.queried("parissqm"); !slices.Contains(rows, "parissqm,2017-12-20,12345.00,corrected,2") || !bytes.Contains(s.public(feed.NoticesPath), []byte("A wrong level")) {
		t.Errorf("%v", rows)
	}
	caller = "Operator"
	lintel("2018-02-05 12:00", 0, "user/Committee.first, approved by arn:aws:iam::", "explain", "parissqm", "2017-12-20")
	lintel("2018-02-05 12:00", 0, "in order through release 2", "verify")

	path := feed.ReleasePath("parissqm", 1, feed.ValuesFile)
	if err := s.stack.Feed.Put(t.Context(), path, strings.NewReader("changed"), testenv.Must(s.stack.Feed.Get(t.Context(), path)).Tag); err != nil {
		t.Fatal(err)
	}
	lintel("2018-02-05 13:00", 1, path, "verify")
	lintel("2018-02-05 13:00", 0, "", "run", "--restore-feed")
	lintel("2018-02-05 13:00", 0, "in order through release 2", "verify", "parissqm")

	for _, c := range []struct {
		policy, partition string
		allowed           bool
	}{{"Committee", "motion/me", true}, {"Committee", "motion/you", false}, {"Committee", "index/parissqm", false}, {"Operator", "motion/me", false}} {
		need := rehearsal.Need{Action: "dynamodb:PutItem", Resource: s.Get("Ledger").ARN, Signer: "me", Context: map[string]string{"dynamodb:LeadingKeys": c.partition}}
		if s.Allows(s.Get(c.policy), need) != c.allowed {
			t.Errorf("%+v", c)
		}
	}
}

func TestTheCommandLineOnAStack(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	file := filepath.Join(t.TempDir(), "sales.parquet")
	if err := os.WriteFile(file, testenv.Must(canonical.EncodeParquet(sales("2017-09-28", "2017-12-20"))), 0o666); err != nil {
		t.Fatal(err)
	}
	lintel("2018-02-01 09:00", 0, "indices/old-fund.yaml", "list")
	lintel("2018-02-01 09:00", 1, `unknown contributor "nobody"`, "submit", "--contributor", "nobody", file)
	lintel("2018-02-01 09:00", 0, "delivers the period 2017-12-20", "submit", "--contributor", "pns", file)
	lintel("2018-02-01 10:00", 0, "2018-02-02T16:30:00Z", "status")
	lintel("2018-02-02 17:31", 0, "release 1, 2017-12-20 = ", "run")
	lintel("2018-02-02 17:32", 2, "[now stack]", "run", "--now", "2030-01-01T00:00:00Z")
	s.public(feed.Path("parissqm", feed.LatestFile))
}
