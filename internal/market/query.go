package market

import "lintel/internal/calendar"

// Query says which sales a method needs. The archive goes by it to decide which files, rows and columns to read, and the method gets its
// sales by running it on those files.
//
// Whoever narrows what is read, as [Query.Narrowed] does, must leave the results exactly as they are, which takes care in two cases:
//   - A deletion has only an id, and a change may move a sale to another county. A row that Select does not match can
//     therefore remove one that it does.
//   - The repeat-sales method pairs a home's sales first, and selects by the second sale of each pair. It needs the
//     earlier sales of a selected home, whatever their county or type.
type Query struct {
	// Select says which sales the index is about. The others are returned too, since reports count them.
	Select   Selection
	Matching Matching
	// From is the first day whose sales are needed. Earlier ones may be returned or not.
	From calendar.Date
	// Purpose says what the sales are read for, and Further has the further columns that this takes.
	Purpose Purpose
	Further Fields
	// Files, if not nil, chooses among the deliveries.
	Files func(Delivery) bool
	// DefaultType, if not empty, is the property type of every sale in a file that has no types.
	DefaultType string
	// Drop has the suspicions for which a sale is not used. Pairs says that the method pairs each home's sales.
	Drop  Suspicion
	Pairs bool

	currentCounties bool
}

// Purpose is what sales are read for.
type Purpose uint8

// The purposes, from that which needs the most rows.
const (
	Everything  Purpose = iota
	Determining         // all that can bear on an index's values
	Counting            // the selected sales from [Query.From] on, after changes and deletions; none may be dropped as suspect
	Sifting             // the selected rows, as they were sent
)

// Run returns the sales that remain after the deliveries, which are in order of receipt.
func (q Query) Run(deliveries []Delivery) Reconciled {
	var chosen []Delivery
	for _, d := range deliveries {
		if q.Files == nil || q.Files(d) {
			chosen = append(chosen, q.Prepared(d))
		}
	}
	return q.dropSuspects(Reconcile(chosen, q.Matching))
}

// Prepared returns a delivery with the DefaultType if it has no types of its own, and with the counties' codes that the query reads.
func (q Query) Prepared(d Delivery) Delivery {
	if q.currentCounties {
		d.Records = d.withCurrentCounties()
	}
	if q.DefaultType != "" && d.Sales.Type.Empty() {
		d.Records = &Records{Kind: d.Kind, Sales: d.Sales.AllOfType(q.DefaultType)}
	}
	return d
}
