package decide

import (
	"context"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/market"
	"lintel/internal/release/determination"
	"lintel/internal/store/ledger"
)

// UploadUse is how far some uploads have got into one index.
type UploadUse struct {
	Index string `json:"index"`
	// Uploads are those of them that contain something for it, and that it has not withdrawn.
	Uploads []string `json:"uploads"`
	// Published is the first period that a release gave a value for with one of them, or zero.
	Published calendar.Period `json:"published,omitzero"`
}

// IndicesUsing says which indices use the uploads that a withdrawal from x names. That of x itself comes first.
func (p Committee) IndicesUsing(ctx context.Context, x *definition.Index, names []string) ([]UploadUse, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return nil, err
	}
	named := governance.Decision{Uploads: names}
	if err := ix.findUploads(ctx, &named); err != nil {
		return nil, err
	}
	files, err := ix.Submissions(ctx, determination.Inputs{})
	if err != nil {
		return nil, err
	}
	files = slices.DeleteFunc(files, func(s ledger.Submission) bool { return !slices.Contains(named.Uploads, s.Upload) })
	own := UploadUse{Index: x.ID, Uploads: named.Uploads}
	if own.Published, err = ix.firstPublished(ctx, files); err != nil {
		return nil, err
	}
	all := []UploadUse{own}
	for _, other := range p.Catalog.Indices() {
		if other.ID == x.ID || !slices.ContainsFunc(files, func(s ledger.Submission) bool { return slices.Contains(other.Contributors, s.Contributor) }) {
			continue
		}
		use, err := p.useBy(ctx, other, files, ix.Store)
		if err != nil {
			return nil, err
		}
		if len(use.Uploads) > 0 {
			all = append(all, use)
		}
	}
	return all, nil
}

func (p Committee) useBy(ctx context.Context, x *definition.Index, files []ledger.Submission, rows *determination.Store) (use UploadUse, err error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return use, err
	}
	var used []ledger.Submission
	for _, s := range files {
		if s.Kind != ix.Rules.Method.Reads() || !slices.Contains(ix.Rules.Contributors, s.Contributor) || ix.InForce.Withdraws(s.Upload) {
			continue
		}
		delivery, err := rows.Deliveries(ctx, s)
		if err != nil {
			return use, err
		}
		// A deletion has no place to be selected by, and a file that was read without a column may still have it.
		unread := slices.ContainsFunc(ix.Rules.Named.Further(), func(f market.Field) bool { return !slices.Contains(s.Columns, f.Key()) })
		if unread || ix.Rules.Method.Use(delivery[0]).Records > 0 || ix.Journal.Live() && !delivery[0].Sales.Delete.Empty() {
			used, use.Uploads = append(used, s), append(use.Uploads, s.Upload)
		}
	}
	use.Index = x.ID
	use.Published, err = ix.firstPublished(ctx, used)
	return use, err
}

// firstPublished returns the first period that was new in the first release which had one of some files.
func (ix index) firstPublished(ctx context.Context, files []ledger.Submission) (first calendar.Period, err error) {
	for hash := ix.Journal.Committed.Determination; hash != ""; {
		record, err := ix.Store.Record(ctx, hash)
		if err != nil {
			return first, err
		}
		given, err := ix.Store.Inputs(ctx, record.Basis)
		if err != nil || !slices.ContainsFunc(files, given.Includes) {
			return first, err
		}
		if hash = record.Basis.Previous; record.Basis.Review || record.Basis.Correction != 0 {
			continue
		}
		if first = record.Last; hash != "" {
			continue
		}
		history, err := ix.Store.Levels(ctx, record)
		for _, v := range history {
			if v.Period.Before(first) {
				first = v.Period
			}
		}
		return first, err
	}
	return first, nil
}
