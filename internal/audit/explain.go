package audit

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/pipeline"
	"lintel/internal/public/feed"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// Question names a published value.
type Question struct {
	Period calendar.Period
	Series string // the headline, if empty
	Sale   string // one to follow, if any
}

// Explanation is how a value came about. It tells only of what is published.
type Explanation struct {
	feed.Row
	Earlier []feed.Row `json:"earlier,omitempty"` // the values that it replaced

	Program    string             `json:"program"`
	Version    int                `json:"version"`
	Definition string             `json:"definition"` // hash
	Cutoff     time.Time          `json:"cutoff"`
	Files      []File             `json:"files"`
	Components []feed.Level       `json:"components,omitempty"`
	Decisions  governance.InForce `json:"decisions,omitempty"`
	Steps      method.Steps       `json:"steps"`
	Notes      []string           `json:"notes,omitempty"`
	Moves      []Move             `json:"moved_by,omitempty"`
	Sale       []method.SaleUse   `json:"sale,omitempty"`
}

// File is one input.
type File struct {
	Upload      string         `json:"upload"`
	Contributor string         `json:"contributor"`
	Name        string         `json:"name"`
	Received    time.Time      `json:"received"`
	SHA256      string         `json:"sha256"`
	Accepted    int            `json:"rows_accepted"`
	Excluded    map[string]int `json:"rows_excluded"`
	New         bool           `json:"new"` // no release before had it
	Withdrawn   bool           `json:"withdrawn,omitempty"`
}

// inquiry is one explanation under way.
type inquiry struct {
	*pipeline.Pipeline
	Question
	archive *determination.Store
	record  determination.Record
	job     determination.Job
	before  determination.Inputs // of the determination before
}

// Explain tells how the latest value for a period came about.
func Explain(ctx context.Context, p *pipeline.Pipeline, x *definition.Index, q Question) (e Explanation, err error) {
	q.Series = cmp.Or(q.Series, x.ID)
	public, err := p.Public(ctx, x)
	if err != nil {
		return e, err
	}
	rows := slices.DeleteFunc(public.Vintages, func(r feed.Row) bool { return r.Series != q.Series || r.Period != q.Period.String() })
	if len(rows) == 0 {
		return e, fmt.Errorf("%s has published no value for %s: the latest period is %s", q.Series, q.Period, public.Entry.Period)
	}
	e.Row, e.Earlier = rows[len(rows)-1], rows[:len(rows)-1]
	in := &inquiry{Pipeline: p, Question: q, archive: determination.In(p.Archive)}
	if err := in.open(ctx, x.ID, e.Release); err != nil {
		return e, err
	}
	basis, inForce := in.job.Basis, in.job.Decisions.InForce()
	e.Program, e.Definition, e.Cutoff, e.Version = basis.Program, basis.Definition, basis.Slot.Cutoff, 1+in.record.Versions
	if e.Files, err = in.files(ctx); err != nil {
		return e, err
	}
	if e.Components, err = in.components(ctx, in.job.Inputs); err != nil {
		return e, err
	}
	e.Decisions = inForce.Where(func(r governance.Enacted) bool {
		return r.Number == basis.Correction || r.Period == q.Period || r.Kind.OnInputs() || r.Kind.OnRules() && !basis.Period.Before(r.Period)
	})
	if e.Steps, e.Notes, err = in.steps(ctx); err == nil && len(e.Earlier) > 0 {
		e.Moves, err = in.moves(ctx, e)
	}
	if err == nil && q.Sale != "" {
		e.Sale, err = in.follow(ctx)
	}
	return e, err
}

// open reads a release's determination, and all that it was made from.
func (in *inquiry) open(ctx context.Context, id string, release int) error {
	for commit, err := range in.Ledger.Commits(ctx, id) {
		if err != nil {
			return err
		}
		if commit.Head.Release != release || commit.Basis.Review {
			continue
		}
		in.archive.Known = commit.Snapshots
		if in.record, err = in.archive.Record(ctx, commit.Determination); err != nil {
			return err
		}
		if in.job, err = in.archive.Job(ctx, commit.Basis); err != nil {
			return err
		}
		in.job.Rereadings = in.record.Rereadings
		previous, err := in.archive.Record(ctx, commit.Basis.Previous)
		if err == nil {
			in.before, err = in.archive.Inputs(ctx, previous.Basis)
		}
		return err
	}
	return fmt.Errorf("release %d was recovered from the feed, so its report is all that tells how it came about", release)
}

// submissions returns the determination's inputs, with a correction's amendments.
func (in *inquiry) submissions() []ledger.Submission {
	all := slices.Concat(in.job.Inputs.Submissions, in.job.Inputs.Amendments)
	slices.SortFunc(all, determination.ByReceipt)
	return slices.CompactFunc(all, func(a, b ledger.Submission) bool { return a.Upload == b.Upload })
}

func (in *inquiry) files(ctx context.Context) ([]File, error) {
	files, inForce := []File{}, in.job.Decisions.InForce()
	for _, s := range in.submissions() {
		r, err := in.Receipt(ctx, s.Upload)
		if err != nil {
			return nil, err
		}
		amends := slices.ContainsFunc(in.job.Inputs.Amendments, func(a ledger.Submission) bool { return a.Upload == s.Upload })
		files = append(files, File{
			Upload: s.Upload, Contributor: s.Contributor, Name: r.File, Received: s.Received, SHA256: s.Original,
			Accepted: r.Accepted, Excluded: r.Excluded, New: amends || !in.before.Includes(s), Withdrawn: inForce.Withdraws(s.Upload),
		})
	}
	return files, nil
}

// components returns each component's unrounded level for the period.
func (in *inquiry) components(ctx context.Context, given determination.Inputs) ([]feed.Level, error) {
	var values []method.Value
	for _, id := range slices.Sorted(maps.Keys(given.Components)) {
		record, err := in.archive.Record(ctx, given.Components[id])
		if err != nil {
			return nil, err
		}
		series, err := in.archive.Headline(ctx, record)
		if err != nil {
			return nil, err
		}
		values = append(values, slices.DeleteFunc(series, func(v method.Value) bool { return v.Period != in.Period })...)
	}
	return feed.Levels(values, 6), nil
}

// steps has the method read its own figures in the release's report.
func (in *inquiry) steps(ctx context.Context) (steps method.Steps, notes []string, err error) {
	var figures json.RawMessage
	report := feed.Report{Figures: &figures}
	if err := in.archive.Load(ctx, in.record.Files[feed.ReportFile], &report); err != nil {
		return nil, nil, err
	}
	if in.job.Basis.Correction != 0 {
		var replayed determination.Replayed[json.RawMessage]
		if err := json.Unmarshal(figures, &replayed); err != nil {
			return nil, nil, err
		}
		figures = nil
		for _, r := range replayed.Releases {
			if !in.Period.Before(r.From) && !r.Period.Before(in.Period) {
				figures = r.Figures
			}
		}
	}
	if len(figures) > 0 && string(figures) != "null" {
		if steps, err = in.job.Index.Method.Explain(figures, in.Period); err != nil {
			return nil, nil, err
		}
	}
	if factor := in.record.Series[in.Series].Factor; factor != 0 && in.record.Linked.Before(in.Period) {
		steps.Add("Link", "The rules changed after %s, so the method's level is multiplied by %.10f.", in.record.Linked, factor)
	}
	return append(method.Steps{}, steps...), report.Notes, nil
}
