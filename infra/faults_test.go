package main

import (
	"encoding/json"
	"fmt"
	"html"
	"math/rand/v2"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/ingest/inbox/inboxtest"
	"lintel/internal/store/blob/blobtest"
	"lintel/internal/store/ledger/ledgertest"
)

func TestEveryEventTwiceAndOutOfOrder(t *testing.T) {
	t.Parallel()
	s := newStory(t)
	var earlier []rehearsal.Event
	s.settle = func(first []rehearsal.Event, skip ...string) {
		sent := s.Settle(slices.Concat(first, first), skip...)
		// Then this round's events again, the last first, and with them those of the round before.
		again := slices.Concat(earlier, sent)
		slices.Reverse(again)
		for some := range slices.Chunk(again, 3) {
			s.Settle(some, skip...)
		}
		earlier = sent
	}
	s.launch()
	s.lateFortnight()
	if told := s.check(map[string]int{"parissqm": 3}); told != 3 {
		t.Errorf("%d notifications", told)
	}
}

func TestAPoisonMessageGoesToTheDeadLettersAlone(t *testing.T) {
	t.Parallel()
	s := newStory(t)
	s.Settle(nil)
	s.Enqueue("Uploads", "{not JSON")
	s.Enqueue("Uploads", `{"Service":"Amazon S3","Event":"s3:TestEvent"}`)
	s.Enqueue("Computes", `{"index":"nowhere"}`)
	s.send("2018-02-01 09:00", "pns", sales("2017-09-28", "2017-12-20"))
	if first := s.Settle(nil)[0:2]; !slices.ContainsFunc(first, func(e rehearsal.Event) bool { return strings.Count(string(e.Payload), "messageId") == 3 }) {
		t.Error("the three messages were not in one batch")
	}
	s.fire("2018-02-02 17:30", "Sweep")
	s.check(map[string]int{"parissqm": 1})
	if uploads, computes := s.Depth("UploadsDeadLetters"), s.Depth("ComputesDeadLetters"); uploads != 1 || computes != 1 {
		t.Errorf("%d and %d dead letters", uploads, computes)
	}
}

func refusal(status int, contentType, body string) rehearsal.Reply {
	return rehearsal.Reply{Status: status, Header: http.Header{"Content-Type": {contentType}}, Body: []byte(body)}
}

// awkward answers a share of the calls in each of the unhelpful ways that AWS's manuals allow. It
// counts them by kind.
func awkward(share float64, loseReplies bool, counts map[string]int) rehearsal.Fault {
	const inJSON, inXML = "application/x-amz-json-1.0", "text/xml"
	var mu sync.Mutex
	random := rand.New(rand.NewPCG(1, 1))
	return func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		var in struct{ ExclusiveStartKey, RequestItems json.RawMessage }
		if c.Service == "dynamodb" {
			_ = json.Unmarshal(c.Body, &in)
		}
		conditional := c.Request.Header.Get("If-None-Match")+c.Request.Header.Get("If-Match") != ""
		mu.Lock()
		kind, roll := "", random.Float64()
		switch {
		case in.ExclusiveStartKey != nil && roll < 0.5:
			kind = "empty page"
		case in.RequestItems != nil && roll < 0.5:
			kind = "unprocessed"
		case roll < share:
			kind = c.Service
		case conditional && roll < 2*share:
			kind = "race"
		case loseReplies && c.Writes() && roll > 1-share:
			kind = "lost reply"
		}
		counts[kind]++
		mu.Unlock()
		switch kind {
		case "empty page":
			return refusal(200, inJSON, fmt.Sprintf(`{"Items":[],"LastEvaluatedKey":%s}`, in.ExclusiveStartKey))
		case "unprocessed":
			return refusal(200, inJSON, fmt.Sprintf(`{"UnprocessedItems":%s}`, in.RequestItems))
		case "s3":
			return refusal(503, inXML, "<Error><Code>SlowDown</Code></Error>")
		case "dynamodb":
			return refusal(400, inJSON, `{"__type":"ProvisionedThroughputExceededException"}`)
		case "sqs":
			return refusal(400, inJSON, `{"__type":"RequestThrottled"}`)
		case "sns":
			return refusal(400, inXML, "<ErrorResponse><Error><Code>Throttling</Code></Error></ErrorResponse>")
		case "race":
			return refusal(409, inXML, "<Error><Code>ConditionalRequestConflict</Code></Error>")
		case "lost reply":
			forward()
			return rehearsal.Reply{Status: http.StatusInternalServerError}
		}
		if c.Operation == "ListObjectVersions" && rehearsal.External() { // kumo has no second page.
			return oneVersion(c, forward)
		}
		return forward()
	}
}

var nextKeyMarker = regexp.MustCompile(`<NextKeyMarker>[^<]*`)

// oneVersion has LocalStack list one version. With URL encoding, S3 takes a plain marker and gives an encoded one.
// LocalStack does the reverse, so both are converted here.
func oneVersion(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
	encoded := func(key string) string {
		return strings.NewReplacer("+", "%20", "%2F", "/").Replace(url.QueryEscape(key))
	}
	query := c.Request.URL.Query()
	if query.Set("max-keys", "1"); query.Has("key-marker") {
		query.Set("key-marker", encoded(query.Get("key-marker")))
	}
	c.Request.URL.RawQuery = query.Encode()
	reply := forward()
	reply.Body = nextKeyMarker.ReplaceAllFunc(reply.Body, func(element []byte) []byte {
		tag, key, _ := strings.Cut(string(element), ">")
		return []byte(tag + ">" + encoded(html.UnescapeString(key)))
	})
	reply.Header.Del("Content-Length")
	return reply
}

func TestThrottlingAndLostReplies(t *testing.T) {
	t.Parallel()
	s, counts := newStory(t), map[string]int{}
	s.SetFault(awkward(0.1, true, counts))
	s.launch()
	s.lateFortnight()
	s.check(map[string]int{"parissqm": 3})
	for _, kind := range []string{"s3", "dynamodb", "race", "lost reply"} {
		if counts[kind] == 0 {
			t.Errorf("no %s among %v", kind, counts)
		}
	}
}

// A commit whose reply is lost looks like another publisher's. The period behind it must not wait for a sweep.
func TestALostCommitHoldsUpNoLaterRelease(t *testing.T) {
	t.Parallel()
	s := newStory(t)
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		reply := forward()
		if c.Writes() && c.Service == "dynamodb" && strings.Contains(string(c.Body), "committed") && reply.Status < 300 {
			return rehearsal.Reply{Status: http.StatusInternalServerError}
		}
		return reply
	})
	s.launch()
	s.lateFortnight()
	s.check(map[string]int{"parissqm": 3})
}

// The suites are those that the folder and bbolt pass. Here the replies are paged and throttled.
func TestConformance(t *testing.T) {
	t.Parallel()
	s, counts := newStory(t), map[string]int{}
	s.SetFault(awkward(0.05, false, counts))
	s.stack = s.open(rehearsal.Anyone)
	t.Run("blob", func(t *testing.T) { blobtest.Run(t, s.stack.Feed) })
	t.Run("ledger", func(t *testing.T) { ledgertest.Run(t, s.stack.Ledger.Driver) })
	t.Run("inbox", func(t *testing.T) { inboxtest.Run(t, s.stack.Inbox) })
	if counts["empty page"] == 0 {
		t.Errorf("no page was empty: %v", counts)
	}
}

var timestamps = regexp.MustCompile(`\d{4}-\d\d-\d\dT[\d:.]+Z`)

// Each write kills its function, the first time that it lands, before the reply arrives. What fails
// too often goes to the dead letters, and is left to the sweep.
func TestAFunctionKilledAfterEachOfItsWrites(t *testing.T) {
	t.Parallel()
	s := newStory(t)
	var mu sync.Mutex
	seen := map[string]bool{}
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		reply := forward()
		if !c.Writes() || reply.Status >= 300 || strings.HasPrefix(c.Caller, "Contributor") {
			return reply
		}
		body := string(c.Body)
		var document any
		if json.Unmarshal(c.Body, &document) == nil { // The SDK writes maps in any order.
			body = fmt.Sprint(document)
		}
		// A manifest, and with it its key, differs in its time from one attempt to the next.
		write := c.Caller + c.Operation + timestamps.ReplaceAllString(body, "")
		if !strings.Contains(c.Key, "/records/") {
			write += c.Request.URL.RequestURI()
		}
		if _, claim, ok := strings.Cut(write, "relayed/"); ok && strings.Contains(write, "attempt") { // So does each claim to announce a release.
			write, _, _ = strings.Cut(claim, "]")
		}
		mu.Lock()
		first := !seen[write]
		seen[write] = true
		mu.Unlock()
		if first {
			s.Kill(c)
		}
		return reply
	})
	kills := func() int {
		mu.Lock()
		defer mu.Unlock()
		return len(seen)
	}
	s.settle = func(first []rehearsal.Event, skip ...string) {
		for before := -1; kills() > before; first = []rehearsal.Event{s.Tick("Sweep")} {
			if before = kills(); before > 300 {
				t.Fatal("the functions keep making new writes")
			}
			s.Settle(first, skip...)
		}
	}
	s.launch()
	s.lateFortnight()
	s.check(map[string]int{"parissqm": 3})
	if t.Log(kills(), "kills"); kills() < 60 {
		t.Error("that is fewer than the story's writes")
	}
}

// Both publishers read the sealed release, and neither may commit until the other has asked to.
func TestTwoPublishersRace(t *testing.T) {
	t.Parallel()
	s := newStory(t)
	s.send("2018-02-01 09:00", "pns", sales("2017-09-28", "2017-12-20"))
	s.settle(nil)
	s.fire("2018-02-02 12:00:30", "fortnightly-cutoff")
	meeting := make(chan struct{})
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		if c.Writes() && c.Service == "dynamodb" && strings.Contains(string(c.Body), "committed") {
			select {
			case meeting <- struct{}{}:
			case <-meeting:
			case <-time.After(time.Minute):
				t.Error("the publishers did not meet")
			}
		}
		return forward()
	})
	s.SetClock(wallClock("2018-02-02 17:29:58"))
	s.Enqueue("Releases", `{"index":"parissqm"}`)
	s.Enqueue("Releases", `{"index":"parissqm"}`)
	s.settle(nil)
	if told := s.check(map[string]int{"parissqm": 1}); told != 1 {
		t.Errorf("%d notifications", told)
	}
}
