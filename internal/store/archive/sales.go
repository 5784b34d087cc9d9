package archive

import (
	"context"
	"errors"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/parallel"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
)

// Sales reads the rows that a query needs of some submissions, which are in order of receipt. It returns the
// submissions that it read, and a delivery for each.
func (a *Archive) Sales(ctx context.Context, q market.Query, submissions []ledger.Submission) ([]ledger.Submission, []market.Delivery, error) {
	submissions = NeededFrom(q.From, submissions)
	files, err := a.open(ctx, submissions)
	if err != nil {
		return nil, nil, err
	}
	records, err := recordsFor(q, files)
	if err != nil {
		return nil, nil, err
	}
	deliveries := make([]market.Delivery, len(submissions))
	for i, s := range submissions {
		deliveries[i] = market.Delivery{Contributor: s.Contributor, Received: s.Received, Upload: s.Upload, Records: records[i]}
	}
	return submissions, deliveries, nil
}

// recordsFor decodes what a query needs. Which rows a determination gets follows from the files alone, since its report counts them.
func recordsFor(q market.Query, files []*file) ([]*market.Records, error) {
	rows, laidOut, inParts := 0, false, make([]market.File, len(files))
	for i, f := range files {
		rows, laidOut, inParts[i] = rows+f.rows, laidOut || f.laidOut, f
	}
	var unneeded []string
	if rows >= canonical.LeastLaidOut && q.Purpose != market.Everything && (q.HasArea() || laidOut) {
		if narrowed, err := q.Narrowed(inParts); narrowed != nil || err != nil {
			return narrowed, err
		}
		unneeded = q.Unneeded(inParts)
	}
	records, failures := make([]*market.Records, len(files)), make([]error, len(files))
	parallel.Each(len(files), func(_, i int) { records[i], failures[i] = files[i].records(unneeded) })
	return records, errors.Join(failures...)
}

// NeededFrom leaves out the submissions that cannot bear on the records from a day on. Those are only a leading run,
// since a later file may change or delete a row of an earlier one, whatever its own dates.
func NeededFrom(day calendar.Date, submissions []ledger.Submission) []ledger.Submission {
	for len(submissions) > 0 && submissions[0].Last < day {
		submissions = submissions[1:]
	}
	return submissions
}

// Deliveries reads all the rows of submissions.
func (a *Archive) Deliveries(ctx context.Context, submissions ...ledger.Submission) ([]market.Delivery, error) {
	_, deliveries, err := a.Sales(ctx, market.Query{}, submissions)
	return deliveries, err
}
