package pipeline

import (
	"context"
	"slices"

	"lintel/internal/calendar"
	"lintel/internal/definition"
	"lintel/internal/governance"
	"lintel/internal/public/feed"
	"lintel/internal/public/site"
	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// Public is what the feed should hold for an index, its releases' own files aside. It follows from the
// ledger, the archive and the definition, and not from the clock.
type Public struct {
	Files map[string][]byte // by path
	Entry feed.CatalogEntry
	feed.History
}

// Public works out the public files of a live index.
func (p *Pipeline) Public(ctx context.Context, x *definition.Index) (Public, error) {
	d, err := p.open(ctx, x, p.Now())
	if err != nil {
		return Public{}, err
	}
	if !d.journal.Live() {
		return Public{}, refuse("%s has had no release", x.ID)
	}
	return d.render(ctx, d.inFeed(ctx))
}

func (d *desk) render(ctx context.Context, copyInFeed func(name string) (blob.Object, error)) (public Public, err error) {
	v := feed.View{Index: Describe(d.index), ManifestHash: d.head.Manifest}
	if v.History, err = d.history(ctx, copyInFeed); err != nil {
		return public, err
	}
	if v.Notices, err = d.Ledger.Notices(ctx); err != nil {
		return public, err
	}
	v.Notices = slices.DeleteFunc(v.Notices, func(n ledger.Notice) bool { return n.Index != v.ID })
	v.Release, v.Period, v.ReleasedAt, v.Version = d.head.Release, d.head.Period, d.head.ReleasedAt, 1+len(d.rulings.VersionsBy(d.next()))
	if d.stopped() != "" {
		v.State = string(d.stopped())
	}
	v.Next, v.Upcoming = d.upcoming()

	book := site.Book{Index: d.index, Versions: []site.Version{{From: d.head.Launch.Period, Announced: d.head.Launch.At}}}
	for _, r := range d.rulings.Versions() {
		book.Versions = append(book.Versions, site.Version{From: r.Period, Announced: r.Since, Title: r.Title(), Why: r.Why, Differences: r.Differences})
	}
	if review, ok := d.rulings.Of(governance.Review).Last(); ok {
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
	frequency := x.Definition.Schedule.Kind
	if x.IsMonthly() {
		frequency = calendar.KindMonthly
	}
	return feed.Index{
		ID: x.ID, Name: x.Name, Description: x.Description, Administrator: x.Administrator, Simulated: x.Simulated,
		Family: x.Family(), Frequency: frequency, Zone: x.Definition.Schedule.Zone, State: "live", Method: x.Definition.Method,
		Unit: x.Unit, Currency: x.Currency, Tickers: x.Tickers, Decimals: x.Method.Decimals(), Series: x.Method.Series(),
	}
}

// upcoming returns the next release, and those of the coming year that have a time.
func (d *desk) upcoming() (next feed.Next, year []feed.Upcoming) {
	next.Period = d.next()
	stop, suspended := d.rulings.Suspension()
	end, ceases := d.rulings.Of(governance.Cease).Last()
	limit := d.head.Period.Last().AddMonths(12)
	for p := next.Period; p == next.Period || p.Last() <= limit; p = d.rulings.Next(d.index.Schedule, p) {
		if suspended && !p.Before(stop.Period) || ceases && end.Period.Before(p) {
			break
		}
		if d.index.Hold {
			next.Delayed = d.journal.Delayed.Basis.Period == p
			break
		}
		slot := d.rulings.Slot(d.versions[len(d.rulings.VersionsBy(p))].Schedule, p)
		if len(d.rulings.VersionsBy(p)) == len(d.rulings.VersionsBy(next.Period)) { // It has the latest closures.
			slot = d.rulings.Slot(d.index.Schedule, p)
		}
		overdue := slot.Release.Before(d.head.Slot.Release)
		if delay := d.journal.Delayed.Basis; p == next.Period && delay.Period == p {
			next.Delayed = true
			slot, overdue = delay.Slot.NotBefore(slot), delay.Slot.Release.IsZero()
		}
		if d.journal.Announced.Period == p {
			slot = d.journal.Announced.Slot
		}
		if next.Delayed = next.Delayed || overdue && p == next.Period; overdue {
			continue
		}
		if year = append(year, feed.Upcoming{Period: p, At: slot.Release}); p == next.Period {
			next.At = &slot.Release
		}
	}
	return next, year
}
