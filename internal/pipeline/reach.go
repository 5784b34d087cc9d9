package pipeline

import (
	"context"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// UploadUse is how far some uploads have got into one index.
type UploadUse struct {
	Index string `json:"index"`
	// Uploads are those of them that hold something for it, and that it has not withdrawn.
	Uploads []string `json:"uploads"`
	// Published is the first period that a release gave a value for with one of them, or zero.
	Published calendar.Period `json:"published,omitzero"`
}

// IndicesUsing says which indices use the uploads that a withdrawal from x names. That of x itself comes first.
func (p *Pipeline) IndicesUsing(ctx context.Context, x *definition.Index, names []string) ([]UploadUse, error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return nil, err
	}
	named := governance.Decision{Uploads: names}
	if err := d.findUploads(ctx, &named); err != nil {
		return nil, err
	}
	files, err := d.logs(ctx, determination.Inputs{})
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(s ledger.Submission) bool { return !slices.Contains(named.Uploads, s.Upload) })
	own := UploadUse{Index: x.ID, Uploads: named.Uploads}
	if own.Published, err = d.firstPublished(ctx, files); err != nil {
		return nil, err
	}
	all := []UploadUse{own}
	for _, other := range p.Catalog.Indices() {
		if other.ID == x.ID || !slices.ContainsFunc(files, func(s ledger.Submission) bool { return slices.Contains(other.Contributors, s.Contributor) }) {
			continue
		}
		reach, err := p.reachOf(ctx, other, files, d.archive)
		if err != nil {
			return nil, err
		}
		if len(reach.Uploads) > 0 {
			all = append(all, reach)
		}
	}
	return all, nil
}

func (p *Pipeline) reachOf(ctx context.Context, x *definition.Index, files []ledger.Submission, rows *determination.Archive) (reach UploadUse, err error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return reach, err
	}
	var used []ledger.Submission
	for _, s := range files {
		if s.Kind != d.index.Method.Reads() || !slices.Contains(d.index.Contributors, s.Contributor) || d.rulings.Withdraws(s.Upload) {
			continue
		}
		delivery, err := rows.Deliveries(ctx, s)
		if err != nil {
			return reach, err
		}
		// A deletion has no place to be selected by.
		if d.index.Method.Use(delivery[0]).Records > 0 || d.journal.Live() && !delivery[0].Sales.Delete.Empty() {
			used, reach.Uploads = append(used, s), append(reach.Uploads, s.Upload)
		}
	}
	reach.Index = x.ID
	reach.Published, err = d.firstPublished(ctx, used)
	return reach, err
}

// firstPublished returns the first period that was new in the first release which had one of some files.
func (d *desk) firstPublished(ctx context.Context, files []ledger.Submission) (first calendar.Period, err error) {
	for hash := d.journal.Committed.Determination; hash != ""; {
		record, err := d.archive.Record(ctx, hash)
		if err != nil {
			return first, err
		}
		given, err := d.archive.Inputs(ctx, record.Basis)
		if err != nil || !slices.ContainsFunc(files, given.Includes) {
			return first, err
		}
		if hash = record.Basis.Previous; record.Basis.Review || record.Basis.Correction != 0 {
			continue
		}
		if first = record.Last; hash != "" {
			continue
		}
		history, err := d.archive.Levels(ctx, record)
		for _, v := range history {
			if v.Period.Before(first) {
				first = v.Period
			}
		}
		return first, err
	}
	return first, nil
}
