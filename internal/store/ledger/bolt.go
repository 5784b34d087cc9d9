package ledger

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"iter"
	"os"
	"path/filepath"

	"github.com/gofrs/flock"
	"go.etcd.io/bbolt"

	"lintel/internal/store/durable"
)

// Bolt is a Driver on a bbolt file. bbolt locks its file for as long as it is open, so Bolt opens it
// for each call; that lets submit and status work beside a running server.
type Bolt struct {
	Path    string
	Scratch string // a folder on the same file system, for the lock and a ledger being made
}

// boltPage is how many items a scan reads for each opening of the file.
const boltPage = 64

// Create implements [Driver].
func (b Bolt) Create(ctx context.Context, items ...Item) error {
	return b.transact(ctx, true, func(tx *bbolt.Tx) error {
		for _, item := range items {
			bucket, err := tx.CreateBucketIfNotExists([]byte(item.Partition))
			if err != nil {
				return err
			}
			if bucket.Get([]byte(item.Key)) != nil {
				return ErrConflict
			}
			if err := bucket.Put([]byte(item.Key), item.Data); err != nil {
				return err
			}
		}
		return nil
	})
}

// Scan implements [Driver].
func (b Bolt) Scan(ctx context.Context, r Range) iter.Seq2[Item, error] {
	return func(yield func(Item, error) bool) {
		for last := ""; ; {
			page, err := b.page(ctx, r, last)
			if err != nil {
				yield(Item{}, err)
				return
			}
			for _, item := range page {
				if last = item.Key; !yield(item, nil) {
					return
				}
			}
			if len(page) < boltPage {
				return
			}
		}
	}
}

// page returns the items that follow the key last, or the first ones if it is empty.
func (b Bolt) page(ctx context.Context, r Range, last string) (page []Item, err error) {
	if _, err := os.Stat(b.Path); errors.Is(err, fs.ErrNotExist) {
		return nil, ctx.Err()
	}
	err = b.transact(ctx, false, func(tx *bbolt.Tx) error {
		bucket := tx.Bucket([]byte(r.Partition))
		if bucket == nil {
			return nil
		}
		cursor := bucket.Cursor()
		step := cursor.Next
		if r.Backward {
			step = cursor.Prev
		}
		var key, data []byte
		switch {
		case last != "": // Items are never deleted, so it is still there.
			cursor.Seek([]byte(last))
			key, data = step()
		case r.Backward:
			key, data = cursor.Last()
		default:
			key, data = cursor.Seek([]byte(r.From))
		}
		for ; key != nil && string(key) >= r.From && len(page) < boltPage; key, data = step() {
			page = append(page, Item{Partition: r.Partition, Key: string(key), Data: bytes.Clone(data)})
		}
		return nil
	})
	return page, err
}

// LockPath returns the file that is locked for as long as the ledger is open.
func (b Bolt) LockPath() string { return filepath.Join(b.Scratch, "ledger.lock") }

func (b Bolt) transact(ctx context.Context, write bool, work func(*bbolt.Tx) error) (err error) {
	if err := errors.Join(ctx.Err(), durable.MkdirAll(b.Scratch)); err != nil {
		return err
	}
	// bbolt's own lock polls every 50 ms; this one wakes as soon as it is free.
	lock := flock.New(b.LockPath())
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() {
		if cause := recover(); cause != nil { // bbolt's way of reporting a bad page
			err = fmt.Errorf("the ledger %s is damaged (%v): restore it from a backup", b.Path, cause)
		}
		err = errors.Join(err, lock.Unlock())
	}()
	if _, err := os.Stat(b.Path); errors.Is(err, fs.ErrNotExist) {
		if err := b.make(); err != nil {
			return err
		}
	}
	db, err := bbolt.Open(b.Path, 0o666, &bbolt.Options{ReadOnly: !write})
	if err != nil {
		return fmt.Errorf("opening the ledger %s: %w", b.Path, err)
	}
	defer func() { err = errors.Join(err, db.Close()) }()
	if write {
		return db.Update(work)
	}
	return db.View(work)
}

// make creates an empty ledger elsewhere and moves it into place, so that a crash leaves no half of one.
func (b Bolt) make() error {
	staged, err := durable.Stage(b.Scratch, bytes.NewReader(nil))
	if err != nil {
		return err
	}
	db, err := bbolt.Open(staged, 0o666, nil)
	if err != nil {
		return err
	}
	if err := db.Close(); err != nil {
		return err
	}
	return durable.Rename(staged, b.Path)
}
