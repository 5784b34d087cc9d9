package main

import (
	"bytes"
	"encoding/json"
	"os"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/dynamodb"
	"github.com/aws/aws-sdk-go-v2/service/dynamodb/types"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/store/blob/s3blob"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

// redeploy edits the definition of an index, or removes it if the edit gives no text. The functions start anew
// when the clock is next set.
func (s *story) redeploy(id string, edit func(text string) string) {
	store := s3blob.Store{Client: stack.S3Client(s.Config("test")), Bucket: s.stack.DefinitionsBucket}
	object := testenv.Must(store.Get(s.Context(), s.stack.DefinitionsKey))
	var files []definition.File
	if err := json.Unmarshal(object.Data, &files); err != nil {
		s.Fatal(err)
	}
	at := slices.IndexFunc(files, func(f definition.File) bool { return strings.HasSuffix(f.Source, "/"+id+".yaml") })
	if files[at].Text = []byte(edit(string(files[at].Text))); len(files[at].Text) == 0 {
		files = slices.Delete(files, at, at+1)
	}
	if err := store.Put(s.Context(), s.stack.DefinitionsKey, bytes.NewReader(testenv.Must(json.Marshal(files))), object.Tag); err != nil {
		s.Fatal(err)
	}
}

func (s *story) launchFund() {
	s.send("2018-02-01 18:00", "bank", prices("2017-11-01", "2018-02-01"))
	s.settle(nil)
	s.fire("2018-02-01 20:30", "Sweep")
}

func TestADefinitionThatIsEditedOrRemovedStopsNothingOnAStack(t *testing.T) {
	s := newStory(t)
	s.launchFund()
	s.redeploy("fund", func(text string) string { return strings.Replace(text, "base: 2018-01-02", "base: 2018-01-03", 1) })
	s.send("2018-02-02 18:00", "bank", prices("2018-02-02", "2018-02-02"))
	s.settle(nil)
	s.fire("2018-02-02 20:30", "Sweep")
	s.expectAlarms("trial-FaultyDefinition")
	s.redeploy("fund", func(string) string { return "" })
	s.send("2018-02-05 18:00", "bank", prices("2018-02-05", "2018-02-05"))
	s.settle(nil)
	s.fire("2018-02-05 20:30", "Sweep")
	s.check(map[string]int{"fund": 3})
}

func TestAnOverdueReleaseIsFlaggedThoughItIsHeldOrComputeIsDown(t *testing.T) {
	s := newStory(t)
	s.launch()
	s.redeploy("parissqm", func(text string) string { return text + "hold: true\n" })
	s.send("2018-02-15 09:00", "pns", sales("2017-12-21", "2018-01-03"))
	s.settle(nil)
	s.fire("2018-02-16 17:30", "Sweep")
	s.expectDelay("parissqm", 1)
	s.expectAlarms("trial-MissedRelease")
	s.redeploy("parissqm", func(text string) string { return strings.TrimSuffix(text, "hold: true\n") })
	s.fire("2018-02-16 18:00", "Sweep")

	s.send("2018-03-01 09:00", "pns", sales("2018-01-04", "2018-01-17"))
	s.settle(nil, "Computes")
	s.SetClock(wallClock("2018-03-02 17:35"))
	s.settle([]rehearsal.Event{s.Tick("Sweep")}, "Computes")
	s.expectDelay("parissqm", 2)
	s.settle(nil)
	s.check(map[string]int{"parissqm": 3})
	if n := bytes.Count(s.public(feed.NoticesPath), []byte("is delayed")); n != 2 {
		t.Errorf("%d notices", n)
	}
}

func TestNothingHastensASealedReleaseOrSlipsALevelInOnAStack(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Committee.first"))
	s.launch()
	s.send("2018-02-15 09:00", "pns", sales("2017-12-21", "2018-01-03"))
	s.settle(nil)
	s.fire("2018-02-16 12:00:30", "fortnightly-cutoff")
	lintel("2018-02-16 13:00", 0, "Decision 1 is recorded", "decide", "change", "parissqm", "--set", "schedule.release=12:30", "--exceptional", "--why", "Earlier")
	if latest := s.latest("parissqm"); latest.Release != 1 || !latest.Next.At.Equal(wallClock("2018-02-16 17:30")) {
		t.Errorf("%+v", latest.Index)
	}

	// A member may write any motion under their own identity, without the command line.
	motion := governance.Decision{ID: "own", Kind: governance.Waive, Series: "parissqm", Level: 1, Why: "x", By: governance.Person{Name: "first", ID: "first"}}
	if err := s.stack.Ledger.AddMotion(t.Context(), ledger.Motion{Index: "parissqm", Decision: motion, Expires: s.Now().AddDate(0, 0, 1)}); err != nil {
		t.Fatal(err)
	}
	if err := s.stack.Send(t.Context(), s.stack.ComputeQueue, stack.Wake{Index: "parissqm", Signer: "first", Motion: "own"}); err != nil {
		t.Fatal(err)
	}
	s.settle(nil)
	if answer := testenv.Must(s.stack.Ledger.Answer(t.Context(), "own")); !strings.Contains(answer.Refusal, "no use for the field level") {
		t.Errorf("%+v", answer)
	}
	s.fire("2018-02-16 17:30", "Sweep")
	s.check(map[string]int{"parissqm": 2})
}

func TestAStackGoesOnAfterItsTableIsRestoredToAnEarlierTime(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Committee.first"))
	items := func() (keys []map[string]types.AttributeValue) {
		for pages := dynamodb.NewScanPaginator(s.stack.DynamoDB, &dynamodb.ScanInput{TableName: &s.stack.LedgerTable}); pages.HasMorePages(); {
			for _, item := range testenv.Must(pages.NextPage(t.Context())).Items {
				keys = append(keys, map[string]types.AttributeValue{"pk": item["pk"], "sk": item["sk"]})
			}
		}
		return keys
	}
	s.launch()
	then := items()
	s.send("2018-02-15 09:00", "pns", sales("2017-12-21", "2018-01-03"))
	s.settle(nil)
	s.fire("2018-02-16 17:30", "Sweep")
	published := s.public(feed.Path("parissqm", feed.LatestFile))
	for _, key := range items() {
		if !slices.ContainsFunc(then, func(old map[string]types.AttributeValue) bool { return reflect.DeepEqual(old, key) }) {
			testenv.Must(s.stack.DynamoDB.DeleteItem(t.Context(), &dynamodb.DeleteItemInput{TableName: &s.stack.LedgerTable, Key: key}))
		}
	}
	s.fire("2018-02-17 09:00", "Sweep")
	if s.expectAlarms("trial-MissedRelease"); !bytes.Equal(published, s.public(feed.Path("parissqm", feed.LatestFile))) {
		t.Fatal("the old ledger wrote to the feed")
	}
	lintel("2018-02-17 09:30", 1, "behind the feed", "status")
	lintel("2018-02-17 10:00", 0, "These releases stay as published: 2", "recover", "--why", "The table was restored")
	s.send("2018-03-01 09:00", "pns", sales("2017-12-21", "2018-01-17"))
	s.settle(nil)
	s.fire("2018-03-02 17:30", "Sweep")
	lintel("2018-03-02 18:00", 0, "in order through release 3", "verify")
	testenv.Must(s.home(s.Now()).Run(t.Context()))
	if !slices.Equal(history(s.public(feed.Path("parissqm", feed.HistoryFile))), history(testenv.Must(os.ReadFile(s.twin.Path("feed", feed.Path("parissqm", feed.HistoryFile)))))) {
		t.Error("its levels are not those of a home that lost nothing")
	}
}
