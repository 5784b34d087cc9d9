package parse

import (
	"maps"
	"math"
	"slices"
	"sync/atomic"

	"lintel/internal/ingest/tabular"
	"lintel/internal/market"
	"lintel/internal/parallel"
)

// partRows is about the number of rows in a part, which then fits the processor's cache. A file of two parts is worth reading so.
const partRows = 1 << 15

// readInParts reads a large file of plain sales on all processors, to the same records and receipt as
// one reading gives. It reports false, with nothing read, where that takes one reading from the top.
func (r *reader) readInParts() bool {
	parts, rows := tabular.Split(r.table, partRows)
	if rows < 2*partRows || rows > tabular.MaxRows || len(parts) == 0 || !r.layout.byRow {
		return false
	}
	if r.readParts(parts, rows) {
		return true
	}
	parts, _ = tabular.Split(r.table, math.MaxInt) // Text may have been cut within a quotation.
	return r.table.Format().Separator != 0 && r.readParts(parts, rows)
}

// readParts has each processor read a part into memory of its own, and add it to the whole in its turn.
func (r *reader) readParts(parts []tabular.Part, rows int) bool {
	whole := r.forParts()
	whole.receipt.Warnings, whole.expected = slices.Clone(r.receipt.Warnings), rows
	readers := make([]*gridReader, parallel.Workers())
	var failed atomic.Bool
	rowsBefore := 0
	parallel.InOrder(len(parts), func(worker, n int) {
		if readers[worker] == nil {
			readers[worker] = newGridReader(r.forParts())
		}
		part := readers[worker]
		part.part = tabular.Offering(parts[n], part.take)
		if failed.Load() || part.readSales() != nil || len(parts) > 1 && part.receipt.Excluded["malformed_row"] > 0 {
			failed.Store(true)
		}
	}, func(worker, n int) {
		if failed.Load() {
			return
		}
		whole.takeFrom(readers[worker].reader, rowsBefore)
		if rowsBefore += parts[n].Span(); r.sink.Progress != nil {
			r.sink.Progress(float64(n+1) / float64(len(parts)))
		}
	})
	if !failed.Load() {
		r.records, r.receipt, r.batched, r.ids, r.times = whole.records, whole.receipt, whole.receipt.Accepted, whole.ids, whole.times
	}
	return !failed.Load()
}

// forParts returns a reader like r that has read nothing, and tells of no progress.
func (r *reader) forParts() *reader {
	part := *r
	part.records, part.sink.Progress = &market.Records{Kind: market.KindSales}, nil
	part.receipt.Excluded, part.receipt.Warnings = map[string]int{}, nil
	return &part
}

// takeFrom moves to r what another reader has read of the next part.
func (r *reader) takeFrom(part *reader, rowsBefore int) {
	r.receipt.add(part.receipt, rowsBefore)
	r.times.merge(part.times)
	r.ids.take(&part.ids)
	r.records.Sales.Extend(&part.records.Sales)
	r.reserve()
	part.records.Sales.Truncate()
	part.receipt = Receipt{Excluded: map[string]int{}}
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
