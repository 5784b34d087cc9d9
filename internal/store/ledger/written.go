package ledger

import "context"

// Written is one version of a file of the feed that changes. With it a later program can check a file that it
// would write otherwise itself.
type Written struct {
	Seq     int    `json:"seq"`
	Hash    string `json:"hash"`
	Program string `json:"program"`
}

func writtenPartition(path string) string { return "feed/" + path }

// LastWritten returns the version that a file of the feed was last to be given, or zero.
func (l Ledger) LastWritten(ctx context.Context, path string) (Written, error) {
	versions, err := read[Written](ctx, l, Range{Partition: writtenPartition(path), Backward: true}, 1)
	if len(versions) == 0 {
		return Written{}, err
	}
	return versions[0], nil
}

// WillWrite records a version of a file of the feed, unless it is the last one.
func (l Ledger) WillWrite(ctx context.Context, path, hash, program string) error {
	last, err := l.LastWritten(ctx, path)
	if err != nil || last.Hash == hash {
		return err
	}
	item, err := encode(writtenPartition(path), sequence(last.Seq+1), Written{Seq: last.Seq + 1, Hash: hash, Program: program})
	if err != nil {
		return err
	}
	return l.Driver.Create(ctx, item)
}
