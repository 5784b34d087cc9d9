package archive

import (
	"bytes"
	"context"
	"errors"
	"io"
	"slices"

	"golang.org/x/sync/errgroup"

	"lintel/internal/parallel"
	"lintel/internal/store/blob"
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

// Retain forgets the rows that are not those of some submissions, which are to be read again and again.
func (a *Archive) Retain(submissions []ledger.Submission) {
	kept := map[string]*file{}
	for _, s := range submissions {
		if f := a.files[s.Rows]; f != nil {
			kept[s.Rows] = f
			f.shared.Store(true)
		}
	}
	a.files, a.small = kept, map[string][]byte{}
}

// Has reports whether a file of rows is in memory or open.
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
