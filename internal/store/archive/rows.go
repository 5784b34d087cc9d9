package archive

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"lintel/internal/calendar"
	"lintel/internal/market"
	"lintel/internal/parallel"
	"lintel/internal/store/blob"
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
	rows, decoded, inParts := 0, true, make([]market.File, len(files))
	for i, f := range files {
		rows, decoded, inParts[i] = rows+f.rows, decoded && f.isDecoded(), f
	}
	var unneeded []string
	if rows >= canonical.LeastLaidOut && q.Purpose != market.Everything && (q.HasArea() || !decoded) {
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

// open returns the file of each submission's rows. A large one is not read into memory.
func (a *Archive) open(ctx context.Context, submissions []ledger.Submission) ([]*file, error) {
	for hash, f := range a.Shared.take(submissions) {
		if a.files[hash] != f {
			a.files[hash] = f
			f.shared.Store(true)
		}
	}
	var small, large []ledger.Submission
	for _, s := range submissions {
		switch {
		case a.files[s.Rows] != nil:
		case s.Bytes <= largestMember || a.small[s.Rows] != nil:
			small = append(small, s)
		default:
			large = append(large, s)
		}
	}
	data, err := a.read(ctx, small)
	if err != nil {
		return nil, err
	}
	unread := slices.Concat(small, large)
	opened, failures := make([]*file, len(unread)), make([]error, len(unread))
	parallel.Each(len(unread), func(_, i int) {
		var body blob.Body
		if i < len(small) {
			body = bytes.NewReader(data[i])
		} else if body, failures[i] = a.Rows.Open(ctx, unread[i].Rows); failures[i] != nil {
			return
		}
		opened[i], failures[i] = openFile(a.Rows.Key(unread[i].Rows), body)
	})
	if err := errors.Join(failures...); err != nil {
		return nil, err
	}
	for i, s := range unread {
		a.files[s.Rows] = opened[i]
		a.Shared.put(s.Rows, opened[i])
	}
	files := make([]*file, len(submissions))
	for i, s := range submissions {
		files[i] = a.files[s.Rows]
	}
	return files, nil
}

// Retain forgets the rows that are not those of some submissions.
func (a *Archive) Retain(submissions []ledger.Submission) {
	kept := map[string]*file{}
	for _, s := range submissions {
		if f := a.files[s.Rows]; f != nil {
			kept[s.Rows] = f
		}
	}
	a.files, a.small = kept, map[string][]byte{}
}

// Has reports whether a file of rows is in memory.
func (a *Archive) Has(hash string) bool { return a.small[hash] != nil || a.files[hash] != nil }

// Preload makes a file of rows readable that may not be in the archive.
func (a *Archive) Preload(hash string, file io.Reader) (err error) {
	if !a.Has(hash) {
		a.small[hash], err = io.ReadAll(file)
	}
	return err
}

// ShareCache makes the archive use, and add to, the rows that another has read or been lent.
func (a *Archive) ShareCache(other *Archive) {
	a.files, a.small = other.files, other.small
	for _, f := range a.files {
		f.shared.Store(true)
	}
}
