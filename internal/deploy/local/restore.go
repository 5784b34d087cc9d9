package local

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/gofrs/flock"

	"lintel/internal/store/durable"
)

// Restore checks a backup and copies it into the home, where it repairs what is missing or damaged. It destroys
// nothing: a sound ledger that has all of the backup's stays unless replace is set, and any other is kept under
// another name. The home's own definitions stay too.
func (h Home) Restore(ctx context.Context, dir string, replace bool) (done Copy, err error) {
	from := Home(dir)
	if !exists(from.Path(stateFile)) {
		return done, fmt.Errorf("%s is no backup: it lacks %s", from, stateFile)
	}
	work, err := h.workFolder()
	if err != nil {
		return done, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(work.Path())) }()
	list, err := readState(from, work)
	if err != nil {
		return done, err
	}
	stays, err := h.ledgerStays(ctx, work, replace)
	if err != nil {
		return done, err
	}
	done = Copy{At: list.At, Files: len(list.Files)}
	if done.Copied, err = copyChecked(ctx, from, h, list.Files); err != nil {
		return done, err
	}
	if err := checkWhole(ctx, work, h, list.Files); err != nil {
		return done, err
	}
	folders := []string{"indices", "contributors", "inbox"}
	if stays {
		folders = folders[:2] // It has had those uploads since.
		done.Notes = append(done.Notes, "the home's ledger is sound and has all of the backup's, so it stays; --replace goes back to the backup's")
	}
	others, err := work.hashes(folders...)
	if err != nil {
		return done, err
	}
	for _, name := range slices.Sorted(maps.Keys(others)) {
		if hash, absent := hashOf(h.Path(name)); absent != nil {
			err = errors.Join(err, durable.Rename(work.Path(name), h.Path(name)))
		} else if hash != others[name] {
			done.Notes = append(done.Notes, fmt.Sprintf("%s differs from the backup's, and stays", h.Path(name)))
		}
	}
	if err != nil || stays {
		return done, err
	}
	kept, err := h.takeLedger(ctx, work)
	if kept != "" {
		done.Notes = append(done.Notes, "the ledger that was there is kept as "+kept)
	}
	return done, err
}

// ledgerStays refuses a ledger and a backup that each have what the other lacks.
func (h Home) ledgerStays(ctx context.Context, backup Home, replace bool) (bool, error) {
	if replace || !exists(h.Path(ledgerFile)) {
		return false, nil
	}
	lacks, damaged := h.lacks(ctx, backup)
	if damaged != nil || lacks == 0 {
		return damaged == nil, ctx.Err()
	}
	beyond, err := backup.lacks(ctx, h)
	if err == nil && beyond > 0 {
		err = fmt.Errorf("the ledger of %s has %d items that the backup lacks, and lacks %d of the backup's: is it another home's? --replace restores it all the same", h, beyond, lacks)
	}
	return false, err
}

// takeLedger puts another's ledger in place, and returns the new name of any that was there.
func (h Home) takeLedger(ctx context.Context, from Home) (kept string, err error) {
	file, err := os.Open(from.Path(ledgerFile))
	if err != nil {
		return "", err
	}
	staged, err := durable.Stage(h.Path("tmp"), file)
	if err = errors.Join(err, file.Close(), ctx.Err()); err != nil {
		return "", err
	}
	lock := flock.New(h.ledger().LockPath())
	if err := lock.Lock(); err != nil {
		return "", err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()
	if exists(h.Path(ledgerFile)) {
		kept = h.Path(ledgerFile + "." + time.Now().UTC().Format("20060102T150405.000Z"))
		if err := durable.Rename(h.Path(ledgerFile), kept); err != nil {
			return "", err
		}
	}
	return kept, durable.Rename(staged, h.Path(ledgerFile))
}
