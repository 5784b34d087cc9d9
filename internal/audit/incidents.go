package audit

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"lintel/internal/ingest"
	"lintel/internal/pipeline"
	"lintel/internal/store/ledger"
)

// Incident is something that an oversight committee should hear of.
type Incident struct {
	At     time.Time `json:"at"`
	Of     string    `json:"of"` // an index, or a contributor
	Kind   string    `json:"kind"`
	Title  string    `json:"title"`
	Detail string    `json:"detail"`
}

// tardy is how long after its embargo a release counts as an incident.
const tardy = 10 * time.Minute

// Incidents lists, from one time up to another: every notice but those of new strata and of annual
// reviews, the releases that went out well after their time, and the files that were refused or set aside.
func Incidents(ctx context.Context, p *pipeline.Pipeline, from, to time.Time) ([]Incident, error) {
	all := []Incident{}
	add := func(i Incident) {
		if !i.At.Before(from) && i.At.Before(to) {
			all = append(all, i)
		}
	}
	notices, err := p.Ledger.Notices(ctx)
	if err != nil {
		return nil, err
	}
	for _, n := range slices.Backward(notices) {
		if n.Kind != "strata" && n.Kind != "review" {
			add(Incident{n.At, n.Index, n.Kind, n.Title, n.Text})
		}
	}
	for _, x := range p.Catalog.Indices() {
		entries, err := p.Ledger.Entries(ctx, x.ID)
		if err != nil {
			return nil, err
		}
		for _, e := range entries {
			if lag := e.At.Sub(e.Basis.Slot.Release); e.Kind == ledger.Committed && !e.Basis.Review && lag > tardy {
				add(Incident{
					e.At, x.ID, "late_release", fmt.Sprintf("Release %d, for %s, went out %s after its time", e.Head.Release, e.Head.Period, lag.Round(time.Minute)),
					"It was due at " + e.Basis.Slot.Release.Format(time.RFC3339) + ".",
				})
			}
		}
	}
	refused, err := p.Ledger.Refusals(ctx)
	for i := 0; i < len(refused) && err == nil; i++ {
		var r ingest.Receipt
		var dismissals []ledger.Dismissal
		if r, err = p.Receipt(ctx, refused[i]); err == nil {
			dismissals, err = p.Ledger.Dismissals(ctx, refused[i])
		}
		add(Incident{r.Received, r.Contributor, "refused_file", r.File + " was refused", r.Refusal})
		for _, d := range dismissals {
			add(Incident{d.At, r.Contributor, "file_set_aside", r.File + " was set aside by " + d.By.Name, d.Why})
		}
	}
	slices.SortStableFunc(all, func(a, b Incident) int { return cmp.Or(a.At.Compare(b.At), strings.Compare(a.Of, b.Of)) })
	return all, err
}
