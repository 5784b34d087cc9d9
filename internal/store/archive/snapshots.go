package archive

import (
	"archive/zip"
	"bytes"
	"context"
	"fmt"
	"maps"
	"slices"

	"lintel/internal/store/blob"
	"lintel/internal/store/ledger"
)

// A snapshot is a zip archive of many submissions' rows, each under its own hash. It only saves reads:
// a determination's inputs name the submissions, whose rows stay in the archive too.
const (
	maxUnpacked   = 16       // small files that an index may have outside its snapshots
	largestMember = 8 << 20  // bytes; a larger file is worth a read of its own
	fullSnapshot  = 64 << 20 // bytes
)

// members returns the rows in a snapshot, by hash.
func (a *Archive) members(ctx context.Context, s ledger.Snapshot) (map[string][]byte, error) {
	if known, ok := a.opened[s.Hash]; ok {
		return known, nil
	}
	data, err := a.Snapshots.Load(ctx, s.Hash)
	if err != nil {
		return nil, err
	}
	packed, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	members := map[string][]byte{}
	for i := 0; err == nil && i < len(packed.File); i++ {
		var at int64
		f := packed.File[i]
		if at, err = f.DataOffset(); err == nil {
			members[f.Name] = data[at : at+int64(f.CompressedSize64)]
		}
	}
	a.opened[s.Hash] = members
	return members, err
}

// packed returns a submission's rows if a snapshot has them, and otherwise nil.
func (a *Archive) packed(ctx context.Context, s ledger.Submission) ([]byte, error) {
	for _, snapshot := range a.Known {
		if !s.Received.Before(snapshot.From) && !s.Received.After(snapshot.To) {
			if members, err := a.members(ctx, snapshot); err != nil || members[s.Rows] != nil {
				return members[s.Rows], err
			}
		}
	}
	return nil, nil
}

// SaveSnapshots returns snapshots that contain nearly all the small files among some submissions, which are in
// order of receipt. It joins a new snapshot with those before it that are not much larger, so there are
// few of them, and a file is copied only a few times.
func (a *Archive) SaveSnapshots(ctx context.Context, submissions []ledger.Submission) ([]ledger.Snapshot, error) {
	if len(submissions) <= maxUnpacked {
		return nil, nil
	}
	snapshots := slices.DeleteFunc(slices.Clone(a.Known), func(s ledger.Snapshot) bool { return s.To.Before(submissions[0].Received) })
	submissions = slices.DeleteFunc(slices.Clone(submissions), func(s ledger.Submission) bool { return s.Bytes > largestMember })
	files, err := a.read(ctx, submissions)
	if err != nil {
		return nil, err
	}
	var chosen []int
	size := 0
	for i, s := range submissions {
		if a.small[s.Rows] != nil {
			chosen, size = append(chosen, i), size+len(files[i])
		}
	}
	if len(chosen) <= maxUnpacked {
		return snapshots, nil
	}
	for n := len(snapshots) - 1; n >= 0 && snapshots[n].Bytes <= 2*size && snapshots[n].Bytes+size < fullSnapshot; n-- {
		for i, s := range submissions {
			if a.opened[snapshots[n].Hash][s.Rows] != nil {
				chosen = append(chosen, i)
			}
		}
		snapshots, size = snapshots[:n], size+snapshots[n].Bytes
	}
	slices.Sort(chosen)
	next, members := ledger.Snapshot{}, map[string][]byte{}
	for n, i := range chosen {
		if next.To = submissions[i].Received; len(members) == 0 {
			next.From = next.To
		}
		if members[submissions[i].Rows], next.Bytes = files[i], next.Bytes+len(files[i]); next.Bytes >= fullSnapshot || n == len(chosen)-1 {
			if next.Hash, err = a.saveSnapshot(ctx, members); err != nil {
				return nil, err
			}
			snapshots, next, members = append(snapshots, next), ledger.Snapshot{}, map[string][]byte{}
		}
	}
	return snapshots, nil
}

func (a *Archive) saveSnapshot(ctx context.Context, members map[string][]byte) (string, error) {
	var file bytes.Buffer
	w := zip.NewWriter(&file)
	for _, hash := range slices.Sorted(maps.Keys(members)) {
		member, err := w.CreateHeader(&zip.FileHeader{Name: hash, Method: zip.Store})
		if err == nil {
			_, err = member.Write(members[hash])
		}
		if err != nil {
			return "", err
		}
	}
	if err := w.Close(); err != nil {
		return "", err
	}
	return a.Snapshots.Save(ctx, file.Bytes())
}

// CheckSnapshot sees that each file in a snapshot is the one that it is named after.
func (a *Archive) CheckSnapshot(ctx context.Context, s ledger.Snapshot) error {
	members, err := a.members(ctx, s)
	delete(a.opened, s.Hash)
	for hash, data := range members {
		if blob.Hash(data) != hash {
			return fmt.Errorf("%s in the archive has another file in place of %s", a.Snapshots.Key(s.Hash), a.Rows.Key(hash))
		}
	}
	return err
}
