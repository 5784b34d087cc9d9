package status

import (
	"context"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/public/feed"
	"lintel/internal/release"
	"lintel/internal/release/check"
	"lintel/internal/release/determination"
)

// Preview is an index's next release as things are now. Its values are under embargo.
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
func (p Reader) Preview(ctx context.Context, x *definition.Index) (v Preview, err error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return v, err
	}
	o, err := ix.Plan(ctx)
	if err == nil {
		v.Status, err = ix.status(ctx, o)
	}
	if err != nil {
		return v, err
	}
	pl := o.Release
	switch {
	case v.Status.Next == nil:
		return v, release.Refuse("%s is %s, and has no release to come", x.ID, v.Status.State)
	case pl.Fault != nil:
		return v, release.Refuse("%s cannot be computed as things stand: %v", pl.Basis.Period, pl.Fault)
	case pl.Awaits != "":
		return v, release.Refuse("%s has no values yet: it waits for %s", pl.Basis.Period, pl.Awaits)
	case pl.Basis == ix.Journal.Staged.Basis:
		var record determination.Record
		if record, err = ix.Store.Record(ctx, ix.Journal.Staged.Determination); err == nil {
			pl.Outcome.Checks = record.Checks
			pl.Outcome.Values, err = ix.Store.Levels(ctx, record)
		}
		if err != nil {
			return v, err
		}
		if ix.IsSealed() {
			v.Determination, v.SignedBy = ix.Journal.Staged.Determination, ix.Journal.Signed.By.Name
		}
	}
	h, err := ix.History(ctx, ix.FeedCopy(ctx))
	v.Period, v.Readings = pl.Basis.Period, append([]check.Reading{}, pl.Outcome.Checks.Readings...)
	published := feed.View{History: h}.BySeries()
	for i, level := range feed.Levels(pl.Outcome.Values, ix.Rules.Method.Decimals()) {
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
