package publish

import (
	"context"
	"slices"

	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/release"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Public is what the feed should contain for an index, its releases' own files and its supplements aside. It follows from the
// ledger, the archive, the definition and whether there are supplements to link to, and not from the clock.
type Public struct {
	Files map[string][]byte // by path
	Entry feed.CatalogEntry
	feed.History
}

// Public works out the public files of a live index.
func (p Step) Public(ctx context.Context, x *definition.Index) (Public, error) {
	ix, err := open(ctx, p.Env, x, p.Now())
	if err != nil {
		return Public{}, err
	}
	if !ix.Journal.Live() {
		return Public{}, release.Refuse("%s has had no release", x.ID)
	}
	return ix.render(ctx, ix.FeedCopy(ctx))
}

// view returns what the feed says of the index, its notices aside.
func (ix index) view(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (v feed.View, err error) {
	v = feed.View{Index: Describe(ix.Rules), ManifestHash: ix.Head.Manifest}
	if v.History, err = ix.History(ctx, copyInFeed); err != nil {
		return v, err
	}
	v.AddStrata(ix.Rules.Method)
	v.Release, v.Period, v.ReleasedAt, v.Version = ix.Head.Release, ix.Head.Period, ix.Head.ReleasedAt, 1+len(ix.InForce.VersionsBy(ix.NextPeriod()))
	if ix.Discontinued() != "" {
		v.State = string(ix.Discontinued())
	}
	v.Next, v.Upcoming = ix.upcoming()
	return v, nil
}

func (ix index) render(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (public Public, err error) {
	v, err := ix.view(ctx, copyInFeed)
	if err != nil {
		return public, err
	}
	if v.Notices, err = ix.Ledger.Notices(ctx); err != nil {
		return public, err
	}
	v.Notices = slices.DeleteFunc(v.Notices, func(n ledger.Notice) bool { return n.Index != v.ID })
	supplements, err := ix.FeedCopy(ctx)(feed.SupplementsFile)
	if err != nil {
		return public, err
	}
	v.Supplemented = supplements.Tag != ""

	book := site.Book{Index: ix.Rules, Versions: []site.Version{{From: ix.Head.Launch.Period, Announced: ix.Head.Launch.At}}}
	for _, r := range ix.InForce.Versions() {
		book.Versions = append(book.Versions, site.Version{From: r.Period, Announced: r.Since, Title: r.Title(), Why: r.Why, Differences: r.Differences})
	}
	if review, ok := ix.InForce.Of(governance.Review).Last(); ok {
		book.Reviewed = review.At
	}
	pages, err := site.Pages(v, book)
	if err != nil {
		return public, err
	}
	public.Files, err = v.Files(pages)
	public.Entry, public.History = v.Entry(), v.History
	return public, err
}

// Describe returns what the feed says of an index, whatever it has released.
func Describe(x *definition.Index) feed.Index {
	return feed.Index{
		ID: x.ID, Name: x.Name, Description: x.Description, Administrator: x.Administrator, Contact: x.Contact, Complaints: x.Complaints, Simulated: x.Simulated,
		Family: x.Family(), Frequency: x.Schedule.Frequency(), Zone: x.Definition.Schedule.Zone, State: "live", Method: x.Definition.Method,
		Unit: x.Unit, Currency: x.Currency, Tickers: x.Tickers, Decimals: x.Method.Decimals(), Series: x.Method.Series(),
	}
}
