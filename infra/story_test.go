package main

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"
	"github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/google/go-cmp/cmp"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/calendar"
	"lintel/internal/demo/simulate"
	"lintel/internal/deploy/aws/handler"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/deploy/local"
	"lintel/internal/ingest"
	"lintel/internal/market"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

func date(s string) calendar.Date { return testenv.Must(calendar.ParseDate(s)) }

// wallClock reads a wall clock in Paris or Stockholm, with or without seconds.
func wallClock(s string) time.Time {
	return testenv.Must(time.ParseInLocation(time.DateTime[:len(s)], s, testenv.Must(time.LoadLocation("Europe/Paris"))))
}

func sales(from, to string) *market.Records {
	return simulate.City{Seed: 1, Start: date("2017-10-11"), Districts: 6, SalesPerDay: 4}.Sales(date(from), date(to))
}

func prices(from, to string) *market.Records {
	days := testenv.Must(calendar.NewBusiness("nasdaq-stockholm"))
	return simulate.Fund{Seed: 1, Start: date("1977-01-01"), Days: days}.Observations(date(from), date(to))
}

// story is the trial deployment on emulators, and a home beside it that gets the same files.
type story struct {
	*testing.T
	*rehearsal.Deployment
	stack *stack.Stack // for the test's own reading
	twin  local.Home
	// settle sends events and works off the queues. A story may put something less orderly here.
	settle func(first []rehearsal.Event, skip ...string)
}

func newStory(t *testing.T) *story { return storyOf(t, trial, "testdata/trial") }

// storyOf starts the story of the deployment in a folder, given its assembly.
func storyOf(t *testing.T, assembly func() string, dir string) *story {
	s := &story{T: t, Deployment: rehearsal.Deploy(t, assembly(), "trial"), twin: local.Home(t.TempDir())}
	s.stack = s.open("test")
	if err := os.CopyFS(s.twin.Path("indices"), os.DirFS(dir+"/indices")); err != nil {
		t.Fatal(err)
	}
	s.settle = func(first []rehearsal.Event, skip ...string) { s.Settle(first, skip...) }
	return s
}

// open returns the deployment as a function sees it, for another caller.
func (s *story) open(caller string) *stack.Stack {
	var f struct {
		Environment struct{ Variables map[string]string }
	}
	s.Get("Publish").Decode(&f)
	return testenv.Must(stack.FromEnvironment(s.Context(), s.Config(caller), func(name string) string { return f.Environment.Variables[name] }))
}

func (s *story) home(now time.Time) *pipeline.Pipeline {
	return testenv.Must(s.twin.Open(func() time.Time { return now }))
}

// put uploads a file, under the contributor's own role if it has one, and waits for S3's notification.
func (s *story) put(contributor, name string, file []byte) {
	caller := "test"
	if contributor == "pns" || contributor == "bank" {
		caller = "Contributor" + contributor
	}
	before := s.Depth("Uploads")
	testenv.Must(stack.S3Client(s.Config(caller)).PutObject(s.Context(), &s3.PutObjectInput{
		Bucket: new(s.Output("InboxBucket")), Key: new("inbox/" + contributor + "/" + name), Body: bytes.NewReader(file),
	}))
	s.Eventually("the notification", func() bool { return s.Depth("Uploads") > before })
}

// send uploads records so that they are received at the given time, to the stack and to the home.
func (s *story) send(clock, contributor string, records *market.Records) {
	s.sendFile(clock, contributor, testenv.Must(canonical.EncodeParquet(records)))
}

func (s *story) sendFile(clock, contributor string, file []byte) {
	s.put(contributor, "ventes d'été.parquet", file)
	s.SetClock(wallClock(clock))
	testenv.Must(s.home(wallClock(clock)).Submit(s.Context(), contributor, ingest.File{Name: "file", Body: bytes.NewReader(file)}))
}

// fire sends the payload of one of the template's schedules.
func (s *story) fire(clock, schedule string) {
	s.SetClock(wallClock(clock))
	s.settle([]rehearsal.Event{s.Tick(schedule)})
}

// launch takes the city to its first release. Its last file comes just before the cut-off, and its
// notification only after it.
func (s *story) launch() {
	s.send("2018-02-01 09:00", "pns", sales("2017-09-28", "2017-12-10"))
	s.settle(nil)
	s.send("2018-02-02 11:59:59", "pns", sales("2017-12-11", "2017-12-20"))
	time.Sleep(time.Second)
	s.settle([]rehearsal.Event{s.Tick("fortnightly-cutoff")}, "Uploads")
	s.settle(nil)
	s.fire("2018-02-02 17:20", "Sweep")
	s.fire("2018-02-02 17:29:56", "fortnightly-release")
}

// lateFortnight misses a cut-off, and then sends a file that is in time for the next fortnight too.
func (s *story) lateFortnight() {
	s.fire("2018-02-16 12:00:30", "fortnightly-cutoff")
	s.send("2018-03-01 15:00", "pns", sales("2017-12-21", "2018-01-17"))
	s.settle(nil)
	s.fire("2018-03-02 12:00:30", "fortnightly-cutoff")
	s.fire("2018-03-02 17:29:57", "fortnightly-release")
}

func (s *story) public(path string) []byte {
	s.Helper()
	object, err := s.stack.Feed.Get(s.Context(), path)
	if err != nil {
		s.Fatal(path, err)
	}
	return object.Data
}

// history returns an index's series, periods, values, statuses and release numbers.
func history(file []byte) (rows []string) {
	for _, row := range testenv.Must(csv.NewReader(bytes.NewReader(file)).ReadAll())[1:] {
		rows = append(rows, strings.Join(row[:5], ","))
	}
	return rows
}

func (s *story) queried(index string) (rows, markers []string) {
	text := func(v types.AttributeValue) string {
		if n, ok := v.(*types.AttributeValueMemberN); ok {
			return n.Value
		}
		return v.(*types.AttributeValueMemberS).Value
	}
	pages := dynamodb.NewQueryPaginator(s.stack.DynamoDB, &dynamodb.QueryInput{
		TableName: new(s.Output("LevelsTable")), KeyConditionExpression: new("pk = :index"),
		ExpressionAttributeValues: map[string]types.AttributeValue{":index": &types.AttributeValueMemberS{Value: index}},
	})
	for pages.HasMorePages() {
		for _, item := range testenv.Must(pages.NextPage(s.Context())).Items {
			if strings.HasPrefix(text(item["sk"]), "#release#") {
				markers = append(markers, text(item["release"]))
				continue
			}
			key := text(item["series"]) + "," + text(item["period"]) + ","
			if n := len(rows); n > 0 && strings.HasPrefix(rows[n-1], key) { // The last item of a period stands.
				rows = rows[:n-1]
			}
			rows = append(rows, key+text(item["published"])+","+text(item["status"])+","+text(item["release"]))
		}
	}
	return rows, markers
}

// check holds the end of any story to the promises: the indices have had the given numbers of
// releases, each exactly once and none early, with the home's levels, and no file is lost. It returns
// the number of notifications.
func (s *story) check(releases map[string]int) (told int) {
	s.Helper()
	testenv.Must(s.home(s.Now()).Run(s.Context()))
	var want []string
	for index, n := range releases {
		levels := history(testenv.Must(os.ReadFile(s.twin.Path("feed", feed.Path(index, "history.csv")))))
		rows, markers := s.queried(index)
		if diff := cmp.Diff(levels, history(s.public(feed.Path(index, "history.csv")))) + cmp.Diff(levels, rows); diff != "" || len(markers) != n {
			s.Errorf("%s has %d releases in DynamoDB; -home +stack:\n%.2000s", index, len(markers), diff)
		}
		latest := testenv.Must(feed.ParseLatest(s.public(feed.Path(index, feed.LatestFile))))
		hash := latest.ManifestHash
		for release := n; release > 0; release-- {
			file := s.public(feed.ReleasePath(index, release, feed.ManifestFile))
			m := testenv.Must(feed.ParseManifest(file))
			if blob.Hash(file) != hash || blob.Hash(s.public(feed.ReleasePath(index, release, feed.ValuesFile))) != m.Files[feed.ValuesFile] {
				s.Errorf("the chain of %s breaks at release %d", index, release)
			}
			s.checkWrites(m)
			hash, want = m.Previous, append(want, fmt.Sprint(index, release))
		}
	}

	var got []string
	s.Eventually("the notifications", func() bool {
		for _, message := range s.Notifications() {
			var n handler.Notification
			if err := json.Unmarshal([]byte(message), &n); err != nil || n.Headline == nil || !strings.HasSuffix(n.Manifest, "/manifest.json") {
				s.Fatal(message, err)
			}
			got = append(got, fmt.Sprint(n.Index, n.Release))
			if strings.Contains(s.Log(), string(n.Headline.Value)+`"`) || strings.Contains(s.Log(), ":"+string(n.Headline.Value)) {
				s.Errorf("a level is in the log")
			}
		}
		return !slices.ContainsFunc(want, func(release string) bool { return !slices.Contains(got, release) })
	})

	submissions := 0
	for _, contributor := range []string{"pns", "bank", "archivist", "deeds"} {
		submissions += len(testenv.Must(s.stack.Ledger.Submissions(s.Context(), contributor, 0)))
		if waiting := testenv.Must(s.stack.Inbox.Waiting(s.Context(), contributor)); len(waiting) > 0 {
			s.Errorf("still in the inbox: %v", waiting)
		}
	}
	// A contributor that loses S3's reply sends its file again, and that is another delivery.
	files := len(slices.DeleteFunc(s.Writes(), func(w rehearsal.Write) bool {
		return w.Operation != "PutObject" || !strings.HasPrefix(w.Key, s.Output("InboxBucket")+"/inbox/")
	}))
	if submissions != files || files == 0 {
		s.Errorf("%d files gave %d submissions", files, submissions)
	}
	return len(got)
}

// checkWrites looks at what the gate saw: a release is committed once, and nothing public tells of it
// before its embargo.
func (s *story) checkWrites(m feed.Manifest) {
	s.Helper()
	commits, files := 0, 0
	dir := s.Output("FeedBucket") + "/" + feed.ReleasePath(m.Index, m.Release, "")
	for _, w := range s.Writes() {
		body := string(w.Body)
		commit := w.Service == "dynamodb" && strings.Contains(body, "committed") && strings.Contains(body, `determination\":\"`+m.Determination)
		file := strings.HasPrefix(w.Key, dir)
		pointer := strings.HasPrefix(w.Key, s.Output("FeedBucket")+"/"+feed.Path(m.Index, "")) && strings.Contains(body, m.Index+","+m.Period.String())
		if (commit || file || pointer) && w.At.Before(m.Embargo) {
			s.Errorf("%s %s came at %s, before %s", w.Operation, w.Key, w.At, m.Embargo)
		}
		if commit {
			commits++
		}
		if file {
			files++
		}
	}
	if commits != 1 || files != len(m.Files)+1 {
		s.Errorf("release %d of %s has %d commits and %d writes of files", m.Release, m.Index, commits, files)
	}
}

// checkLag looks at the time from a release's embargo until latest.json had it.
func (s *story) checkLag(index string, release int) {
	s.Helper()
	m := testenv.Must(feed.ParseManifest(s.public(feed.ReleasePath(index, release, feed.ManifestFile))))
	at := slices.IndexFunc(s.Writes(), func(w rehearsal.Write) bool {
		latest, err := feed.ParseLatest(w.Body)
		return strings.HasSuffix(w.Key, feed.Path(index, feed.LatestFile)) && err == nil && latest.Release >= release
	})
	lag := s.Writes()[at].At.Sub(m.Embargo)
	s.Logf("release %d of %s was in the feed %s after its embargo", release, index, lag.Round(time.Millisecond))
	// In this process the functions share the machine with every other package's tests.
	if lag > 5*time.Second && rehearsal.RealBinaries() {
		s.Error("that is too late")
	}
}
