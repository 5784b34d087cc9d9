// Package demo plays simulated contributors against a real home: it sends their files, and runs the
// pipeline at each past cut-off and release, up to the present.
package demo

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"strings"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/deploy/local"
	"lintel/internal/governance"
	"lintel/internal/ingest"
	"lintel/internal/pipeline"
	"lintel/internal/release/plan"
	"lintel/internal/store/durable"
)

// prefix starts the name of every index and contributor that the demo makes.
const prefix = "demo-"

// example is one simulated contributor, and its indices.
type example struct {
	ids         []string // a composite after its components
	contributor string
	// define returns definitions, one for each id, that leave some live releases by today.
	define func(today calendar.Date) ([]string, error)
	// uploads returns the contributor's files, for the first index, in order, up to a time. Asked for a later
	// time it returns the same files and more, so that a demo can go on from where it stopped.
	uploads func(x *definition.Index, until time.Time) []upload
}

var examples = []example{city, fund, metros, medians, official, town}

type upload struct {
	at      time.Time
	name    string
	content func() ([]byte, error)
}

// Play brings a demo home up to now, and returns all that was received and published on the way.
// It tells progress what share of each index's files is done.
func Play(ctx context.Context, h local.Home, now time.Time, progress func(task string, done float64)) (pipeline.Summary, error) {
	var summary pipeline.Summary
	if err := define(h, calendar.DateOf(now)); err != nil {
		return summary, err
	}
	for _, s := range examples {
		if err := s.play(ctx, h, now, &summary, progress); err != nil {
			return summary, fmt.Errorf("%s: %w", s.ids[0], err)
		}
	}
	return summary, nil
}

func (s example) play(ctx context.Context, h local.Home, now time.Time, all *pipeline.Summary, progress func(string, float64)) error {
	var clock time.Time
	p, err := h.Open(func() time.Time { return clock })
	if err != nil {
		return err
	}
	indices := make([]*definition.Index, len(s.ids))
	for i, id := range s.ids {
		if indices[i], err = p.Catalog.Get(id); err != nil {
			return err
		}
	}
	var run pipeline.Summary
	// runUntil does what a running server would do between the clock's time and t.
	runUntil := func(t time.Time) (err error) {
		for {
			run = pipeline.Summary{}
			for _, x := range indices {
				err = errors.Join(err, advance(ctx, p, x, &run))
			}
			all.Published = append(all.Published, run.Published...)
			if clock = run.Wake(); err != nil || clock.IsZero() || clock.After(t) {
				clock = t
				return err
			}
		}
	}

	sent, err := p.Ledger.Submissions(ctx, s.contributor, 0)
	if err != nil {
		return err
	}
	uploads := s.uploads(indices[0], now)
	if len(sent) > 0 {
		clock, uploads = sent[len(sent)-1].Received, uploads[min(len(sent), len(uploads)):]
	}
	for _, id := range s.ids {
		journal, err := p.Ledger.Journal(ctx, id)
		if err != nil {
			return err
		}
		if journal.Latest.After(clock) {
			clock = journal.Latest
		}
	}
	for i, u := range uploads {
		content, err := u.content()
		if err = errors.Join(err, runUntil(u.at)); err != nil {
			return err
		}
		receipts, err := p.Submit(ctx, s.contributor, ingest.File{Name: u.name, Body: bytes.NewReader(content)})
		if all.Receipts = append(all.Receipts, receipts...); err != nil {
			return err
		}
		progress("playing "+s.contributor, float64(i+1)/float64(len(uploads)))
	}
	err = runUntil(now)
	all.Indices = append(all.Indices, run.Indices...)
	return err
}

// advance does what is due for an index, and plays the committee that clears what a check has stopped.
func advance(ctx context.Context, p *pipeline.Pipeline, x *definition.Index, run *pipeline.Summary) error {
	if err := p.Advance(ctx, x, run); err != nil {
		return err
	}
	status := run.Indices[len(run.Indices)-1]
	if status.State != plan.Stopped || len(status.Findings) == 0 {
		return nil
	}
	_, err := p.Decide(ctx, x, governance.Decision{
		Kind: governance.Clear, Findings: status.Findings.IDs(), By: governance.Person{Name: prefix + "committee"}, Why: "The simulated contributor confirms its file",
	})
	if err != nil {
		return err
	}
	run.Indices = run.Indices[:len(run.Indices)-1]
	return advance(ctx, p, x, run)
}

// define writes the definitions that the home lacks. It refuses a home that is in real use, whose
// indices would be run on the demo's clock.
func define(h local.Home, today calendar.Date) error {
	for _, folder := range []string{"indices", "receipts", "inbox"} {
		err := fs.WalkDir(os.DirFS(h.Path(folder)), ".", func(name string, entry fs.DirEntry, err error) error {
			name = strings.TrimPrefix(name, ".taken/")
			if err == nil && !entry.IsDir() && !strings.HasPrefix(name, prefix) && !strings.HasPrefix(entry.Name(), ".") {
				return fmt.Errorf("%s is in real use (it has %s/%s): give the demo another folder with --home", h, folder, name)
			}
			return err
		})
		if err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	for _, s := range examples {
		texts, err := s.define(today)
		for i := 0; i < len(texts) && err == nil; i++ {
			err = writeIfAbsent(h, h.Path("indices", s.ids[i]+".yaml"), texts[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func writeIfAbsent(h local.Home, path, text string) error {
	if _, err := os.Stat(path); err == nil {
		return nil
	}
	staged, err := durable.Stage(h.Path("tmp"), strings.NewReader(text))
	if err != nil {
		return err
	}
	return durable.Rename(staged, path)
}
