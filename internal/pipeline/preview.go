package pipeline

import (
	"context"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
)

// Preview is an index's next release as things stand. Its values are under embargo.
type Preview struct {
	Status Status          `json:"status"`
	Period calendar.Period `json:"period"`
	// Determination is the hash of the sealed one. Without it the values may still change.
	Determination string          `json:"determination,omitempty"`
	SignedBy      string          `json:"signed_by,omitempty"`
	Values        []NextValue     `json:"values"`
	Readings      []check.Reading `json:"readings"`
}

// NextValue is a value of the next release.
type NextValue struct {
	feed.Level
	// Last is the published value that it restates, or else the series' value before it. It may be zero.
	Last feed.Level `json:"last,omitzero"`
}

// Preview works out an index's next release, and writes nothing.
func (p *Pipeline) Preview(ctx context.Context, x *definition.Index) (v Preview, err error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return v, err
	}
	o, err := d.look(ctx)
	if err == nil {
		v.Status, err = d.status(ctx, o)
	}
	if err != nil {
		return v, err
	}
	pl := o.release
	switch {
	case v.Status.Next == nil:
		return v, refuse("%s is %s, and has no release to come", x.ID, v.Status.State)
	case pl.fault != nil:
		return v, refuse("%s cannot be computed as things stand: %v", pl.basis.Period, pl.fault)
	case pl.awaits != "":
		return v, refuse("%s has no values yet: it waits for %s", pl.basis.Period, pl.awaits)
	case pl.basis == d.journal.Staged.Basis:
		var record determination.Record
		if record, err = d.archive.Record(ctx, d.journal.Staged.Determination); err == nil {
			pl.outcome.Checks = record.Checks
			pl.outcome.Values, err = d.archive.Levels(ctx, record)
		}
		if err != nil {
			return v, err
		}
		if d.sealed() {
			v.Determination, v.SignedBy = d.journal.Staged.Determination, d.journal.Signed.By.Name
		}
	}
	h, err := d.history(ctx, d.inFeed(ctx))
	v.Period, v.Readings = pl.basis.Period, append([]check.Reading{}, pl.outcome.Checks.Readings...)
	published := feed.View{History: h}.BySeries()
	for i, level := range feed.Levels(pl.outcome.Values, d.index.Method.Decimals()) {
		coming, rows := NextValue{Level: level}, published[level.Series]
		if at := slices.IndexFunc(rows, func(r feed.Row) bool { return r.Period == level.Period }); at >= 0 {
			coming.Last = rows[at].Level
		} else if i > 0 && v.Values[i-1].Series == level.Series && (len(rows) == 0 || v.Values[i-1].Period >= rows[len(rows)-1].Period) {
			coming.Last = v.Values[i-1].Level
		} else if len(rows) > 0 {
			coming.Last = rows[len(rows)-1].Level
		}
		v.Values = append(v.Values, coming)
	}
	return v, err
}
