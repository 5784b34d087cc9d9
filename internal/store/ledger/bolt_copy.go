package ledger

import (
	"bytes"
	"context"
	"errors"
	"io"
	"strings"

	"go.etcd.io/bbolt"
)

// CopyTo writes the whole file as it is at one instant.
func (b Bolt) CopyTo(ctx context.Context, w io.Writer) error {
	return b.transact(ctx, false, func(tx *bbolt.Tx) error {
		_, err := tx.WriteTo(w)
		return err
	})
}

// Walk checks each item against its checksum, and passes it to visit, which must not use this ledger.
func (b Bolt) Walk(ctx context.Context, visit func(Item) error) error {
	return b.transact(ctx, false, func(tx *bbolt.Tx) error {
		return tx.ForEach(func(partition []byte, bucket *bbolt.Bucket) error {
			return bucket.ForEach(func(key, data []byte) error {
				item := Item{Partition: string(partition), Key: string(key), Data: bytes.Clone(data)}
				return errors.Join(decode(item, new(any)), visit(item))
			})
		})
	})
}

// Archived returns the keys of the objects in the archive that an item names directly.
func (i Item) Archived() (keys []string, err error) {
	add := func(folder string, hashes ...string) {
		for _, hash := range hashes {
			if hash != "" {
				keys = append(keys, folder+"/"+hash)
			}
		}
	}
	switch {
	case strings.HasPrefix(i.Partition, contributorPartition("")):
		var s Submission
		err = decode(i, &s)
		add("originals", s.Original)
		add("rows", s.Rows)
	case strings.HasPrefix(i.Partition, indexPartition("")):
		var e Entry
		err = decode(i, &e)
		add("records", e.Determination, e.DefinitionFile, e.Head.Manifest, e.Basis.Definition, e.Basis.Inputs, e.Basis.Decisions)
		add("records", e.Head.Adopted...)
		for _, s := range e.Snapshots {
			add("snapshots", s.Hash)
		}
	}
	return keys, err
}
