package site

import (
	"fmt"

	"lintel/internal/public/feed"
)

// worthPage carries a home's price forward by an index.
type worthPage struct {
	heading
	Listing  listing
	Latest   feed.Row
	Examples []example // for a reader without the script, the latest first
}

// example is what a price of 100,000 in one period has become.
type example struct {
	feed.Row
	Worth string
}

func (p published) worth() worthPage {
	rows := p.vintages[p.ID].AsOf(p.Release)
	page := worthPage{heading: p.heading("worth.html", "worth"), Listing: p.listingInPage(false), Latest: rows[len(rows)-1]}
	for i, next := len(rows)-2, p.Frequency.YearBefore(page.Latest.End()); i >= 0; i-- {
		if rows[i].End() <= next {
			page.Examples = append(page.Examples, example{rows[i], fmt.Sprintf("%.0f00", 1000*float(page.Latest.Value)/float(rows[i].Value))})
			next = p.Frequency.YearBefore(rows[i].End())
		}
	}
	return page
}
