package blob

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/gofrs/flock"

	"lintel/internal/store/durable"
)

// Folder is a Store in a local folder, which several processes may share.
type Folder struct {
	Dir string
	// Scratch contains the lock and unfinished writes, so that Dir only ever has whole objects. It must
	// be on the file system of Dir.
	Scratch string
}

func (f Folder) path(key string) (string, error) {
	local, err := filepath.Localize(key)
	if err != nil {
		return "", fmt.Errorf("%q is not a valid key", key)
	}
	return filepath.Join(f.Dir, local), nil
}

// Get implements [Store].
func (f Folder) Get(ctx context.Context, key string) (Object, error) {
	path, err := f.path(key)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return Object{}, err
	}
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, syscall.EISDIR) || errors.Is(err, syscall.ENOTDIR) {
		return Object{}, ErrNotFound
	}
	if err != nil {
		return Object{}, err
	}
	return Object{Data: data, Tag: Hash(data)}, nil
}

// Open implements [Store].
func (f Folder) Open(ctx context.Context, key string) (io.ReadCloser, error) {
	path, err := f.path(key)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil, ErrNotFound
	}
	return file, err
}

// Put implements [Store].
func (f Folder) Put(ctx context.Context, key string, body Body, tag string) (err error) {
	path, err := f.path(key)
	if err = errors.Join(err, ctx.Err()); err != nil {
		return err
	}
	// A first check, without the lock, saves writing what is already there.
	if err := f.expect(ctx, key, path, tag); err != nil {
		return err
	}
	staged, err := durable.Stage(f.Scratch, reader(body))
	if err != nil {
		return err
	}
	defer os.Remove(staged)

	lock := flock.New(filepath.Join(f.Scratch, "blob.lock"))
	if err := lock.Lock(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, lock.Unlock()) }()
	if err := f.expect(ctx, key, path, tag); err != nil {
		return err
	}
	return durable.Rename(staged, path)
}

func (f Folder) expect(ctx context.Context, key, path, tag string) error {
	if tag == "" {
		_, err := os.Stat(path)
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err == nil {
			return ErrConflict
		}
		return err
	}
	object, err := GetIfAny(ctx, f, key)
	if err == nil && object.Tag != tag {
		return ErrConflict
	}
	return err
}
