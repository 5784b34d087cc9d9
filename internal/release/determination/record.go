package determination

import (
	"context"
	"encoding/json"
	"maps"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/governance"
	"lintel/internal/method"
	"lintel/internal/public/feed"
	"lintel/internal/release/check"
	"lintel/internal/store/archive"
	"lintel/internal/store/ledger"
)

// Record is the archive's record of one determination: what it was made from, and what came out.
type Record struct {
	Format int          `json:"format"`
	Index  string       `json:"index"`
	Basis  ledger.Basis `json:"basis"`
	Carry
	Judgment  bool              `json:"judgment,omitempty"`
	Values    string            `json:"values,omitempty"`   // hash of the unrounded levels
	Headline  string            `json:"headline,omitempty"` // hash of the whole first series, for composites
	Files     map[string]string `json:"files,omitempty"`    // hashes of its public files, by name
	Notices   []method.Notice   `json:"notices,omitempty"`
	AreaNotes []string          `json:"area_notes,omitempty"`
	State     string            `json:"state"` // hash
	// StateParts has the hashes of the rest of the state, if State is only its start.
	StateParts   []string      `json:"state_parts,omitempty"`
	Horizon      calendar.Date `json:"horizon,omitzero"`
	Checks       check.Report  `json:"checks,omitzero"`
	CheckHistory string        `json:"past,omitempty"` // hash
}

// Parts returns the hashes of the records that the determination gave.
func (r Record) Parts() []string {
	parts := slices.AppendSeq([]string{r.Values, r.Headline, r.State, r.CheckHistory}, maps.Values(r.Files))
	parts = slices.AppendSeq(append(parts, r.StateParts...), maps.Values(r.Rereadings))
	return slices.DeleteFunc(parts, func(hash string) bool { return hash == "" })
}

// Carry is what a determination passes to the next, besides its method's state.
type Carry struct {
	Last   calendar.Period         `json:"last"` // the latest period that has values
	Series map[string]SeriesLevels `json:"series"`
	// Versions counts the changes of definition that the state has been through, and Linked is the last
	// period before the latest that needed a new history.
	Versions      int             `json:"versions,omitempty"`
	Linked        calendar.Period `json:"linked,omitzero"`
	DecisionsSeen int             `json:"heard,omitempty"` // the number of decisions at the last regular release
	Rereadings    Rereadings      `json:"rereadings,omitempty"`
}

// SeriesLevels is one series' latest levels.
type SeriesLevels struct {
	Last Level `json:"last"`
	// LastObserved is the latest level that rests on its period's own data. A new history is linked to it.
	LastObserved Level `json:"firm"`
	// Factor takes the method's levels to the published ones, once the index is linked.
	Factor float64 `json:"factor,omitempty"`
}

// Level is an unrounded level of a period.
type Level struct {
	Period calendar.Period `json:"period,omitzero"`
	Value  float64         `json:"value"`
}

// Outcome is a determination's result after the decisions in force.
type Outcome struct {
	method.Result
	Carry
	// Decisions are those that take effect with it.
	Decisions governance.InForce
	// Revises says that the method restates earlier periods as a matter of course.
	Revises bool
	// These are zero unless the job is Checked.
	Checks       check.Report
	CheckHistory CheckHistory
}

// headline is the archive's record of an index's first series, unrounded, as of one determination.
type headline struct {
	Format int            `json:"format"`
	Values []method.Value `json:"values"`
}

// Record reads a determination's record. It is zero for an empty hash.
func (a *Store) Record(ctx context.Context, hash string) (r Record, err error) {
	err = a.Load(ctx, hash, &r)
	return r, err
}

// Inputs reads a determination's inputs.
func (a *Store) Inputs(ctx context.Context, basis ledger.Basis) (in Inputs, err error) {
	err = a.Load(ctx, basis.Inputs, &in)
	return in, err
}

// Levels reads the unrounded values that a determination added or changed.
func (a *Store) Levels(ctx context.Context, r Record) ([]method.Value, error) {
	if r.Values == "" {
		return nil, nil
	}
	file, err := a.Records.Load(ctx, r.Values)
	if err != nil {
		return nil, err
	}
	return feed.ParseValues(file)
}

// Headline reads a determination's whole first series.
func (a *Store) Headline(ctx context.Context, r Record) ([]method.Value, error) {
	var series headline
	err := a.Load(ctx, r.Headline, &series)
	return series.Values, err
}

// Carried returns as much of a determination's outcome as the next one needs.
func (a *Store) Carried(ctx context.Context, r Record) (left Outcome, err error) {
	if r.State == "" {
		return left, nil
	}
	left.Carry, left.Horizon = r.Carry, r.Horizon
	if left.State, err = a.state(ctx, r); err == nil {
		left.Headline, err = a.Headline(ctx, r)
	}
	if err == nil {
		err = a.Load(ctx, r.CheckHistory, &left.CheckHistory)
	}
	return left, err
}

// Job reads all that an archived determination was made from.
func (a *Store) Job(ctx context.Context, basis ledger.Basis) (Job, error) {
	job, err := a.JobAfter(ctx, basis, Outcome{})
	if err != nil {
		return job, err
	}
	previous, err := a.Record(ctx, basis.Previous)
	if err == nil {
		job.Previous, err = a.Carried(ctx, previous)
	}
	return job, err
}

// JobAfter is [Store.Job] with a previous outcome that is not the archive's.
func (a *Store) JobAfter(ctx context.Context, basis ledger.Basis, previous Outcome) (job Job, err error) {
	job = Job{Basis: basis, Previous: previous}
	if job.Index, err = a.Index(ctx, basis.Definition); err == nil {
		job.Index, err = job.Index.AtRevision(basis.Revision)
	}
	if err != nil {
		return job, err
	}
	if job.Decisions, err = a.Decisions(ctx, basis.Decisions); err != nil {
		return job, err
	}
	job.Inputs, err = a.Inputs(ctx, basis)
	return job, err
}

// SaveDetermination archives a determination with all that it was made from, and returns the hash of its record.
// Release is the number that it will have.
func (a *Store) SaveDetermination(ctx context.Context, job Job, out Outcome, release int) (hash string, err error) {
	keep := func(data []byte, failure error) (hash string) {
		if err == nil {
			err = failure
		}
		if err == nil {
			hash, err = a.Records.Save(ctx, data)
		}
		return hash
	}
	x := job.Index
	keep(json.Marshal(x.Definition))
	keep(json.Marshal(job.Inputs))
	record := Record{Format: archive.Format, Index: x.ID, Basis: job.Basis, Carry: out.Carry, Notices: out.Notices, AreaNotes: out.AreaNotes, Horizon: out.Horizon}
	start, parts := cutState(x.Method, out.State)
	record.State = keep(start, nil)
	for _, part := range parts {
		record.StateParts = append(record.StateParts, keep(part, nil))
	}
	for _, hash := range slices.Sorted(maps.Values(out.Rereadings)) {
		if file := a.unsaved[hash]; file != nil {
			keep(file, nil)
		}
	}
	if record.Checks = out.Checks; out.CheckHistory.Format != 0 {
		record.CheckHistory = keep(json.Marshal(out.CheckHistory))
	}
	if !job.Basis.Review {
		report := feed.Report{
			Index: x.ID, Simulated: x.Simulated, Release: release, Period: job.Basis.Period, Method: x.Definition.Method, Notes: out.Notes, Figures: out.Report,
			Checks: disclosed(job, out.Checks),
		}
		for _, r := range out.Decisions {
			report.Judgment = report.Judgment || r.Kind.IsJudgment() || r.Level != 0
			report.Decisions = append(report.Decisions, feed.Decision{Number: r.Number, Kind: string(r.Kind), Title: r.Title(), Why: r.Why})
		}
		record.Judgment, record.Values = report.Judgment, keep(feed.Values(out.Values, feed.Unrounded), nil)
		record.Files = map[string]string{
			feed.ValuesFile: keep(feed.Values(out.Values, x.Method.Decimals()), nil), feed.ReportFile: keep(report.JSON()),
			feed.StatisticsFile: keep(feed.StatisticsOf(out.Statistics, release).CSV(), nil),
		}
		for _, name := range slices.Sorted(maps.Keys(out.Files)) {
			record.Files[name] = keep(out.Files[name], nil)
		}
	}
	if out.Headline != nil {
		record.Headline = keep(json.Marshal(headline{Format: archive.Format, Values: out.Headline}))
	}
	hash = keep(json.Marshal(record))
	return hash, err
}
