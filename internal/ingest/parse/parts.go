package parse

import (
	"maps"
	"slices"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/parallel"
)

// partsFrom is the number of rows from which a file is worth reading in parts.
const partsFrom = 1 << 16

// readInParts reads a large file of plain sales on all processors, to the same records and receipt as
// one reading gives. It reports false, with nothing read, where that takes one reading from the top.
func (r *reader) readInParts() bool {
	parts, rows := tabular.Split(r.table, parallel.Workers())
	if rows < partsFrom || rows > tabular.MaxRows || len(parts) == 0 || !r.layout.byRow {
		return false
	}
	readers, failures := make([]*reader, len(parts)), make([]error, len(parts))
	parallel.Each(len(parts), func(_, n int) {
		part := *r
		part.part, part.expected, part.records = parts[n], rows/len(parts), &market.Records{Kind: market.KindSales}
		part.receipt.Excluded, part.receipt.Warnings = map[string]int{}, nil
		if n == 0 { // The others are added to it.
			part.expected = rows
		} else {
			part.sink.Progress = nil
		}
		part.part = tabular.Offering(part.part, part.gridReader())
		readers[n], failures[n] = &part, part.readSales()
	})
	if slices.ContainsFunc(failures, func(err error) bool { return err != nil }) ||
		slices.ContainsFunc(readers, func(part *reader) bool { return part.receipt.Excluded["malformed_row"] > 0 }) {
		return false
	}
	first, offset := readers[0], 0
	for n, part := range readers {
		r.receipt.add(part.receipt, offset)
		r.times.merge(part.times)
		if offset += parts[n].Span(); n > 0 {
			first.records.Sales.Extend(&part.records.Sales)
			first.ids.add(part.ids)
		}
	}
	r.records, r.batched, r.ids = first.records, r.receipt.Accepted, first.ids
	return true
}

// add takes in the receipt of a later part of the file.
func (r *Receipt) add(part Receipt, rowsBefore int) {
	shown := maps.Clone(r.Excluded)
	for _, e := range part.Examples {
		if shown[e.Reason]++; shown[e.Reason] <= examplesPerReason {
			e.Row += rowsBefore
			r.Examples = append(r.Examples, e)
		}
	}
	for reason, n := range part.Excluded {
		r.Excluded[reason] += n
	}
	for _, warning := range part.Warnings {
		r.warnOnce(warning)
	}
	r.Read, r.Accepted = r.Read+part.Read, r.Accepted+part.Accepted
	r.span(part.First)
	r.span(part.Last)
}
