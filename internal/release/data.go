package release

import (
	"context"
	"time"

	"lintel/internal/calendar"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
	"lintel/internal/release/plan"
	"lintel/internal/store/ledger"
)

// Planner returns a planner that reads the stores. Call [Index.ReadInputs] first.
func (ix *Index) Planner(ctx context.Context) plan.Planner {
	planner := plan.Planner{Index: &ix.Index, Data: data{ctx, ix}}
	if ix.Intercept != nil {
		planner.Data = ix.Intercept(planner.Data)
	}
	return planner
}

// data is [plan.Data] on the stores, for the length of one step.
type data struct {
	ctx context.Context
	ix  *Index
}

func (d data) Awaits(job determination.Job) (string, error) { return d.ix.Store.Awaits(d.ctx, job) }

func (d data) Determine(job determination.Job) (determination.Outcome, error) {
	job.Progress = d.ix.ProgressOf("computing " + job.Index.ID)
	return d.ix.Store.Determine(d.ctx, job)
}

func (d data) StagedChecks() (check.Report, error) {
	record, err := d.ix.Store.Record(d.ctx, d.ix.Journal.Staged.Determination)
	return record.Checks, err
}

func (d data) UsableFiles() ([]ledger.Submission, error) { return d.ix.usableFiles(d.ctx) }

func (d data) LaterFiles(p calendar.Period) ([]ledger.Submission, bool, error) {
	return d.ix.laterFiles(d.ctx, p)
}

func (d data) Components(p calendar.Period) (plan.Components, error) {
	return d.ix.componentsFor(d.ctx, p)
}

func (d data) ComponentsBegin() (time.Time, []string, error) { return d.ix.componentsBegin(d.ctx) }

func (d data) LatestComponents() (map[string]string, error) { return d.ix.LatestComponents(d.ctx) }
