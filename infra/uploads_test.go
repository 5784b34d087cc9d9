package main

import (
	"bytes"
	"context"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"os"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/aws/aws-lambda-go/events"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/governance"
	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/tabular"
	"lintel/internal/store/blob/s3blob"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
	"lintel/internal/testenv"
)

func (s *story) expectIncidents(want ...string) {
	s.Helper()
	var got []string
	s.Eventually("the incidents", func() bool {
		got = append(got, s.Incidents()...)
		return len(got) >= len(want)
	})
	if len(got) != len(want) || slices.ContainsFunc(want, func(text string) bool { return !strings.Contains(strings.Join(got, ""), text) }) {
		s.Errorf("the incidents are %q, want %q", got, want)
	}
}

// failReads gives an answer to each attempt to download an upload.
func (s *story) failReads(name string, reply rehearsal.Reply) {
	s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
		if c.Operation == "GetObject" && strings.HasSuffix(c.Key, "/"+name) {
			return reply
		}
		return forward()
	})
}

func TestAnArchivedUploadIsRefusedAndStopsNothing(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	s.failReads("cold.csv", refusal(http.StatusForbidden, "text/xml", "<Error><Code>InvalidObjectState</Code></Error>"))
	s.put("pns", "cold.csv", []byte("x"))
	s.launch()
	s.expectAlarms("trial-RefusedFile")
	s.expectIncidents("pns/cold.csv is refused: the upload cannot be read: it is in an archive storage class")
	lintel("2018-02-03 09:00", 0, "parissqm", "run")
	lintel("2018-02-03 09:00", 1, `which has: `, "set-aside", "--contributor", "pns", "--upload", "warm.csv", "--why", "x")
	lintel("2018-02-03 09:00", 0, "pns/cold.csv is set aside", "set-aside", "--contributor", "pns", "--upload", "cold.csv", "--why", "Sent again")
	logged := len(s.Log())
	if s.fire("2018-02-03 10:00", "Sweep"); strings.Contains(s.Log()[logged:], "file refused") || s.latest("parissqm").Release != 1 {
		t.Error("it still raises the alarm, or has stopped the release")
	}
	lintel("2018-02-03 11:00", 0, "cold.csv was set aside by arn:aws:iam::000000000000:user/Operator", "incidents", "--from", "2018-01-01")
	lintel("2018-02-03 11:00", 0, "in order through release 1", "verify")
}

func TestAnOperatorSetsAsideAnUploadThatAlwaysFails(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	s.failReads("odd.csv", refusal(http.StatusForbidden, "text/xml", "<Error><Code>AccessDenied</Code></Error>"))
	s.put("pns", "odd.csv", []byte("x"))
	s.send("2018-02-01 09:00", "pns", sales("2017-09-28", "2017-12-20"))
	s.settle(nil)
	s.expectAlarms("trial-FailedMessage", "trial-Silent")
	lintel("2018-02-01 10:00", 0, "is set aside", "set-aside", "--contributor", "pns", "--upload", "odd.csv", "--why", "Unreadable", "--delete")
	s.fire("2018-02-02 17:30", "Sweep")
	if waiting := testenv.Must(s.stack.Inbox.Waiting(t.Context(), "pns")); len(waiting) > 0 || s.latest("parissqm").Release != 1 {
		t.Errorf("%v", waiting)
	}
	lintel("2018-02-02 18:00", 0, "the administrator has set it aside: Unreadable", "incidents", "--from", "2018-01-01")

	// An operator's own partition is for that request alone.
	s.SetFault(nil)
	motion := ledger.Motion{Index: "parissqm", Decision: governance.Decision{ID: "own", Kind: governance.Suspend, By: governance.Person{ID: "Operator"}}}
	stray := ledger.Ledger{Driver: s.open("Operator").Ledger.Driver}
	if err := stray.SaveMemo(t.Context(), ledger.RequestPrefix+"Operator", "own", motion); err != nil {
		t.Fatal(err)
	}
	if _, err := stray.Motion(t.Context(), "Operator", "own"); err == nil {
		t.Error("an operator's decision is taken as a motion")
	}
}

// fullDisk is an inbox whose downloads fail as they do when /tmp is full.
type fullDisk struct{ inbox.Inbox }

func (fullDisk) Open(context.Context, inbox.Upload) (inbox.File, error) {
	return nil, &os.PathError{Op: "write", Err: syscall.ENOSPC}
}

func TestAnUploadThatFitsNeitherTheLedgerNorTheDiskGetsAReceipt(t *testing.T) {
	s := newStory(t)
	file := "sale_date,price,county\n"
	for n := range 9 { // Each of the contributor's 45 indices would name these counties.
		file += fmt.Sprintf("2018-01-02,5,%s%d\n", strings.Repeat("c", 4000), n)
	}
	s.put("corelogic", "long.csv", []byte(file))
	s.SetClock(wallClock("2018-02-01 09:00"))
	s.settle(nil)
	s.expectIncidents("its receipt cannot be recorded")
	if s.expectAlarms("trial-RefusedFile"); len(testenv.Must(s.stack.Inbox.Waiting(t.Context(), "corelogic"))) > 0 {
		t.Error("it is still in the inbox")
	}

	s.put("bank", "large.csv", []byte("x"))
	s.stack.Inbox = fullDisk{s.stack.Inbox}
	if r := testenv.Must(s.stack.ValidateWaiting(t.Context(), "bank")); len(r) != 1 || !strings.Contains(r[0].Refusal, "send it in parts") {
		t.Errorf("%+v", r)
	}
	for _, f := range []function{validate, compute} { // The files of a batch are read one after another.
		if f.diskMB*(1<<20) < 2*tabular.MaxBytes {
			t.Errorf("the disk of %s has no room for the largest file beside its unpacked form", f.name)
		}
	}
}

// S3 dates an object that came in parts from the start of its upload, and ends its tag with the number of parts.
func TestAnUploadInPartsIsDatedFromItsCompletion(t *testing.T) {
	for name, c := range map[string]struct {
		notified string // the time in the notification, which may be lost
		onTime   bool
	}{"before the cut-off": {"11:59:50", true}, "after it": {"12:00:10", false}, "first seen after it": {}} {
		t.Run(name, func(t *testing.T) {
			s := newStory(t)
			s.launch()
			s.SetFault(func(c *rehearsal.Call, forward func() rehearsal.Reply) rehearsal.Reply {
				reply := forward()
				if c.Operation == "ListObjectVersions" {
					reply.Body = regexp.MustCompile(`<ETag>[^<]*`).ReplaceAll(reply.Body, []byte("<ETag>0a-3"))
					reply.Body = regexp.MustCompile(`<LastModified>[^<]*`).ReplaceAll(reply.Body, []byte("<LastModified>"+time.Now().Add(-time.Hour).UTC().Format(time.RFC3339)))
					reply.Header.Del("Content-Length")
				}
				return reply
			})
			s.put("pns", "parts.parquet", testenv.Must(canonical.EncodeParquet(sales("2017-12-21", "2018-01-03"))))
			s.SetClock(wallClock("2018-02-16 12:00:30"))
			if c.notified != "" {
				version := testenv.Must(s.stack.Inbox.Waiting(t.Context(), "pns"))[0].Version
				body := fmt.Sprintf(`{"Records":[{"eventName":"ObjectCreated:CompleteMultipartUpload","eventTime":%q,"s3":{"object":{"key":"inbox/pns/parts.parquet","versionId":%q}}}]}`,
					wallClock("2018-02-16 "+c.notified).Add(-time.Until(s.Now())).UTC().Format(time.RFC3339), version)
				testenv.Must(s.Invoke("validate", testenv.Must(json.Marshal(events.SQSEvent{Records: []events.SQSMessage{{Body: body}}}))))
			}
			s.settle([]rehearsal.Event{s.Tick("fortnightly-cutoff")})
			if next := s.latest("parissqm").Next; next.Delayed == c.onTime {
				t.Errorf("%+v", next)
			}
		})
	}
}

// permits evaluates a form against the policy of a presigned POST, as S3's reference describes.
func permits(link stack.UploadLink, bucket, key string, size int) bool {
	var policy struct {
		Expiration time.Time
		Conditions []any
	}
	if json.Unmarshal(testenv.Must(base64.StdEncoding.DecodeString(link.Fields["policy"])), &policy) != nil || time.Until(policy.Expiration) > 49*time.Hour {
		return false
	}
	form := map[string]string{"bucket": bucket}
	for name, value := range link.Fields {
		form[strings.ToLower(name)] = value
	}
	form["key"] = key
	return !slices.ContainsFunc(policy.Conditions, func(condition any) bool {
		if list, ok := condition.([]any); ok && list[0] == "starts-with" {
			return !strings.HasPrefix(form[list[1].(string)[1:]], list[2].(string))
		} else if ok {
			return float64(size) < list[1].(float64) || float64(size) > list[2].(float64)
		}
		for name, value := range condition.(map[string]any) {
			if form[strings.ToLower(name)] != value {
				return true
			}
		}
		return false
	})
}

func TestAContributorWithoutAnAccountUploadsAndReadsItsReceipt(t *testing.T) {
	s := newStory(t)
	lintel := s.commandLine(new("Operator"))
	lintel("2018-02-01 09:00", 0, "--form-string 'key=inbox/pns/link-", "upload-link", "--contributor", "pns")
	lintel("2018-02-01 09:00", 1, "unknown contributor", "upload-link", "--contributor", "pms")
	lintel("2018-02-01 09:00", 1, "168 hours", "upload-link", "--contributor", "pns", "--valid", "200h")
	link := testenv.Must(stack.Remote{Stack: s.open("Operator")}.NewUploadLink(t.Context(), "pns", 48*time.Hour))
	bucket, folder := s.Output("InboxBucket"), strings.TrimSuffix(link.Fields["key"], "${filename}")
	if !permits(link, bucket, folder+"a.csv", 10) || permits(link, bucket, "inbox/bank/a.csv", 10) || permits(link, bucket, "receipts/pns/a.json", 10) || permits(link, bucket, folder+"a.csv", 6e9) {
		t.Errorf("%+v", link)
	}
	key := strings.TrimPrefix(testenv.Must(url.Parse(link.Receipt)).Path, "/"+bucket+"/")
	for _, c := range []struct{ name, file, want string }{
		{"a.csv", "sale_date,cost\n2018-01-01,5\n", "the required column price is missing"}, {"b.csv", "sale_date,price\n2018-01-01,5\n", `b.csv"`},
	} {
		s.put("pns", strings.TrimPrefix(folder, "inbox/pns/")+c.name, []byte(c.file))
		s.settle(nil)
		// A presigned request has the rights of its signer.
		receipt := testenv.Must(s3blob.Store{Client: stack.S3Client(s.Config("Operator")), Bucket: bucket}.Get(t.Context(), key))
		if !bytes.Contains(receipt.Data, []byte(c.want)) {
			t.Errorf("%s", receipt.Data)
		}
	}
}
