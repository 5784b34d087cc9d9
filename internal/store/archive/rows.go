package archive

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"

	"golang.org/x/sync/errgroup"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/parallel"
	"lintel/internal/store/canonical"
	"lintel/internal/store/ledger"
)

// read returns the file of each submission's rows, from a snapshot where one has it.
func (a *Archive) read(ctx context.Context, submissions []ledger.Submission) (files [][]byte, err error) {
	const readers = 16
	files = make([][]byte, len(submissions))
	var missing []int
	for i, s := range submissions {
		if files[i] = a.small[s.Rows]; files[i] == nil {
			if files[i], err = a.packed(ctx, s); err != nil {
				return nil, err
			}
		}
		if files[i] == nil {
			missing = append(missing, i)
		}
	}
	group, ctx := errgroup.WithContext(ctx)
	group.SetLimit(readers)
	for _, i := range missing {
		group.Go(func() (err error) {
			files[i], err = a.Rows.Load(ctx, submissions[i].Rows)
			return err
		})
	}
	err = group.Wait()
	for _, i := range missing {
		if len(files[i]) <= largestMember {
			a.small[submissions[i].Rows] = files[i]
		}
	}
	return files, err
}

// Sales reads the rows that a query needs of some submissions, which are in order of receipt. It returns the
// submissions that it read, and a delivery for each.
func (a *Archive) Sales(ctx context.Context, q market.Query, submissions []ledger.Submission) ([]ledger.Submission, []market.Delivery, error) {
	submissions = NeededFrom(q.From, submissions)
	deliveries, err := a.Deliveries(ctx, submissions...)
	if err != nil {
		return nil, nil, err
	}
	sales := 0
	for _, d := range deliveries {
		sales += d.Sales.Len()
	}
	if sales < leastShared || !q.HasArea() {
		return submissions, deliveries, nil
	}
	digests := make([]*market.Digest, len(submissions))
	for i, s := range submissions {
		digests[i] = a.decoded[s.Rows].digest()
	}
	for i, records := range q.Narrowed(digests) {
		deliveries[i].Records = records
	}
	return submissions, deliveries, nil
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
	maps.Copy(a.decoded, a.Shared.take(submissions))
	unread := slices.DeleteFunc(slices.Clone(submissions), func(s ledger.Submission) bool { return a.decoded[s.Rows] != nil })
	files, err := a.read(ctx, unread)
	if err != nil {
		return nil, err
	}
	records, failures := make([]*market.Records, len(files)), make([]error, len(files))
	parallel.Each(len(files), func(_, i int) {
		if records[i], failures[i] = canonical.DecodeParquet(files[i]); failures[i] != nil {
			failures[i] = fmt.Errorf("%s in the archive: %w", a.Rows.Key(unread[i].Rows), failures[i])
		}
	})
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	for i, s := range unread {
		a.decoded[s.Rows] = rowsOf(records[i])
		a.Shared.put(s.Rows, a.decoded[s.Rows])
	}
	deliveries := make([]market.Delivery, len(submissions))
	for i, s := range submissions {
		deliveries[i] = market.Delivery{Contributor: s.Contributor, Received: s.Received, Upload: s.Upload, Records: a.decoded[s.Rows].Records}
	}
	return deliveries, nil
}

// Retain forgets the rows that are not those of some submissions.
func (a *Archive) Retain(submissions []ledger.Submission) {
	kept := map[string]*rows{}
	for _, s := range submissions {
		kept[s.Rows] = a.decoded[s.Rows]
	}
	a.decoded, a.small = kept, map[string][]byte{}
}

// Has reports whether a file of rows is in memory.
func (a *Archive) Has(hash string) bool { return a.small[hash] != nil || a.decoded[hash] != nil }

// Preload makes a file of rows readable that may not be in the archive.
func (a *Archive) Preload(hash string, file io.Reader) (err error) {
	if !a.Has(hash) {
		a.small[hash], err = io.ReadAll(file)
	}
	return err
}

// ShareCache makes the archive use, and add to, the rows that another has read or been lent.
func (a *Archive) ShareCache(other *Archive) { a.decoded, a.small = other.decoded, other.small }
