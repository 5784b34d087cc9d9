package ledger

import (
	"context"
	"slices"
)

// FeedFile is one version of a file of the feed that changes. With it a later program can check a file that it
// would write otherwise itself.
type FeedFile struct {
	Seq     int    `json:"seq"`
	Hash    string `json:"hash"`
	Program string `json:"program"`
}

func feedFilePartition(path string) string { return "feed/" + path }

// LastFeedFile returns the version that a file of the feed was last to be given, or zero.
func (l Ledger) LastFeedFile(ctx context.Context, path string) (FeedFile, error) {
	versions, err := read[FeedFile](ctx, l, Range{Partition: feedFilePartition(path), Backward: true}, 1)
	if len(versions) == 0 {
		return FeedFile{}, err
	}
	return versions[0], nil
}

// RecordFeedFile records a version of a file of the feed, unless it is the last one.
func (l Ledger) RecordFeedFile(ctx context.Context, path, hash, program string) error {
	last, err := l.LastFeedFile(ctx, path)
	if err != nil || last.Hash == hash {
		return err
	}
	item, err := encode(feedFilePartition(path), sequence(last.Seq+1), FeedFile{Seq: last.Seq + 1, Hash: hash, Program: program})
	if err != nil {
		return err
	}
	return l.Driver.Create(ctx, item)
}

// IsRecentFeedFile reports whether a hash is that of one of the last few versions of a file. A version is recorded before
// it is written, so the feed may well have an earlier one than the last.
func (l Ledger) IsRecentFeedFile(ctx context.Context, path, hash string) (bool, error) {
	const few = 8
	versions, err := read[FeedFile](ctx, l, Range{Partition: feedFilePartition(path), Backward: true}, few)
	return slices.ContainsFunc(versions, func(f FeedFile) bool { return f.Hash == hash }), err
}
