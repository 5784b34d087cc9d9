package main

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/service/s3"

	"lintel/infra/internal/rehearsal"
	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/deploy/aws/stack"
	"lintel/internal/governance"
	"lintel/internal/pipeline/pipelinetest"
	"lintel/internal/public/feed"
	"lintel/internal/store/canonical"
	"lintel/internal/testenv"
)

// releaseDay is the shipped stack on the emulator. Its set-up calls the pipeline itself, and not the functions.
type releaseDay struct {
	*testing.B
	*rehearsal.Deployment
}

// at moves the clock, and returns the stack as a function then sees it.
func (d releaseDay) at(t time.Time) *stack.Stack {
	d.SetClock(t)
	var f struct {
		Environment struct{ Variables map[string]string }
	}
	d.Get("Compute").Decode(&f)
	environment := d.Environment("test")
	maps.Copy(environment, f.Environment.Variables)
	return testenv.Must(stack.FromEnvironment(d.Context(), d.Config("test"), func(name string) string { return environment[name] }))
}

func (d releaseDay) send(uploads []pipelinetest.Upload) {
	for _, u := range uploads {
		s := d.at(u.At)
		file := testenv.Must(s.Inbox.Put(d.Context(), u.Contributor, "file", bytes.NewReader(testenv.Must(canonical.EncodeParquet(u.Records)))))
		s.Catalog = withoutChecks(s.Catalog) // The receipts' trial determinations would only take time.
		testenv.Must(s.Validate(d.Context(), file))
	}
}

func withoutChecks(c *definition.Catalog) *definition.Catalog {
	var files []definition.File
	for _, x := range c.Indices() {
		files = append(files, definition.File{Source: x.ID, Text: testenv.Must(json.Marshal(testenv.Must(c.Get(x.ID, "checks=off")).Definition))})
	}
	return definition.New(files...)
}

// launch makes the first releases, and counts them as passed on.
func (d releaseDay) launch(first []pipelinetest.Upload) {
	d.send(first)
	s := d.at(pipelinetest.FirstRun)
	for _, p := range testenv.Must(s.Run(d.Context())).Published {
		if err := errors.Join(s.Ledger.MarkRelayed(d.Context(), p.Index, p.Release), s.ExtendLocks(d.Context(), p.Index, p.Release)); err != nil {
			d.Fatal(err)
		}
	}
}

func (d releaseDay) logCalls(what string) (peak int) {
	calls, peak := d.TakeCalls()
	var counts []string
	for _, key := range slices.Sorted(maps.Keys(calls)) {
		if !strings.HasPrefix(key, "test ") {
			counts = append(counts, fmt.Sprint(key, " ", calls[key]))
		}
	}
	d.Logf("%s: %s", what, strings.Join(counts, ", "))
	return peak
}

// countSweep logs the calls of a sweep that finds nothing new, with the functions warm.
func (d releaseDay) countSweep() {
	for range 2 {
		d.TakeCalls()
		d.Settle([]rehearsal.Event{d.Tick("Sweep")}, "Uploads")
	}
	d.logCalls("a sweep")
}

// BenchmarkTwoIndices counts the calls behind the manual's smaller estimate of cost.
func BenchmarkTwoIndices(b *testing.B) {
	d := releaseDay{b, rehearsal.Deploy(b, shipped(), "lintel")}
	first, second := pipelinetest.BuiltInUploads()
	d.launch(first[len(first)-2:])
	d.countSweep()
	d.send(second[:1])
	d.SetClock(wallClock("2018-05-30 20:30"))
	d.Settle(nil)
	d.logCalls("a release of the fund")
}

// BenchmarkReleaseDay releases all 63 built-in indices at one instant, with 500 contributors dealt among them.
func BenchmarkReleaseDay(b *testing.B) {
	d, embargo := releaseDay{b, rehearsal.Deploy(b, shipped(), "lintel")}, wallClock("2018-06-26 15:00")
	s := d.at(embargo)
	indices, contributors := slices.DeleteFunc(s.Catalog.Indices(), func(x *definition.Index) bool { return len(x.Contributors) == 0 }), map[string]bool{}
	var files []definition.File
	for _, x := range indices {
		for _, name := range x.Contributors {
			contributors[name] = true
		}
	}
	for n, x := range indices {
		own := x.Definition
		for c := len(contributors) + n; c < 500; c += len(indices) {
			own.Contributors = append(slices.Clip(own.Contributors), fmt.Sprint("county-", c))
		}
		files = append(files, definition.File{Source: x.ID, Text: testenv.Must(json.Marshal(own))})
	}
	testenv.Must(s.S3.PutObject(b.Context(), &s3.PutObjectInput{Bucket: &s.DefinitionsBucket, Key: &s.DefinitionsKey, Body: bytes.NewReader(testenv.Must(json.Marshal(files)))}))
	first, second := pipelinetest.BuiltInUploads()
	d.launch(first)
	d.countSweep()

	s = d.at(pipelinetest.FirstRun.Add(time.Hour))
	for _, x := range s.Catalog.Indices() {
		if x.Definition.Schedule.Kind != calendar.KindLastTuesday {
			testenv.Must(s.Decide(b.Context(), x, governance.Decision{Kind: governance.Postpone, Slot: calendar.Slot{Release: embargo}, By: governance.Person{Name: "chair"}, Why: "One time for all"}))
		}
	}
	d.send(second)
	d.SetClock(embargo.Add(-time.Hour))
	d.TakeCalls()
	for range 2 { // The second is for composites that were woken before their components were sealed.
		d.Settle([]rehearsal.Event{d.Tick("Sweep")}, "Uploads")
	}
	d.logCalls("sealing, in two sweeps")

	runtime.GC()
	d.SetClock(embargo.Add(-30 * time.Second))
	before := len(d.Writes())
	d.Settle([]rehearsal.Event{{Function: "schedule", Payload: []byte(`{"occasion":"release"}`)}}, "Uploads")
	b.ReportMetric(float64(d.logCalls("publishing")), "functions")
	out, catalog := map[string]time.Duration{}, time.Duration(0)
	for _, w := range d.Writes()[before:] {
		if latest, err := feed.ParseLatest(w.Body); strings.HasSuffix(w.Key, "/"+feed.LatestFile) && err == nil && latest.Release == 2 && out[latest.ID] == 0 {
			out[latest.ID] = w.At.Sub(embargo)
		}
		if strings.HasSuffix(w.Key, feed.CatalogPath) && w.At.After(embargo) && catalog == 0 {
			catalog = w.At.Sub(embargo)
		}
	}
	lags := slices.Sorted(maps.Values(out))
	if len(lags) != len(s.Catalog.Indices()) || lags[0] < 0 {
		b.Fatal(len(lags), out)
	}
	b.ReportMetric(lags[0].Seconds(), "s/first")
	b.ReportMetric(lags[len(lags)-1].Seconds(), "s/last")
	b.ReportMetric(catalog.Seconds(), "s/catalog")
}
