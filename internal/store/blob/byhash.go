package blob

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"runtime"
)

// Hash returns the SHA-256 of data, in hexadecimal.
func Hash(data []byte) string {
	sum := sha256.Sum256(data)
	return hex.EncodeToString(sum[:])
}

// HashOf is [Hash] for a body.
func HashOf(body Body) (string, error) { return hashAll(reader(body)) }

func hashAll(r io.Reader) (string, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, r)
	return hex.EncodeToString(sum.Sum(nil)), err
}

// ByHash keeps objects in one folder of a store, each named by its hash. Saving twice is harmless,
// and what is loaded is what was saved.
type ByHash struct {
	Store  Store
	Folder string
}

// Key returns the key of the object with the given hash.
func (s ByHash) Key(hash string) string { return s.Folder + "/" + hash }

// SaveBody stores a body and returns its hash.
func (s ByHash) SaveBody(ctx context.Context, body Body) (string, error) {
	hash, err := HashOf(body)
	if err != nil {
		return "", err
	}
	if err := s.Store.Put(ctx, s.Key(hash), body, ""); err != nil && !errors.Is(err, ErrConflict) {
		return "", fmt.Errorf("archiving %s: %w", s.Key(hash), err)
	}
	return hash, nil
}

// Save stores data and returns its hash.
func (s ByHash) Save(ctx context.Context, data []byte) (string, error) {
	return s.SaveBody(ctx, bytes.NewReader(data))
}

// Load returns the data with the given hash.
func (s ByHash) Load(ctx context.Context, hash string) ([]byte, error) {
	object, err := s.Store.Get(ctx, s.Key(hash))
	if err = s.compare(hash, Hash(object.Data), err); err != nil {
		return nil, err
	}
	return object.Data, nil
}

// Open is [ByHash.Load] for an object that need not be in memory. It reads the object through once, to check its hash. One that is no local file
// goes to a temporary one on the way. The file is closed when the body is garbage.
func (s ByHash) Open(ctx context.Context, hash string) (Body, error) {
	source, err := s.Store.Open(ctx, s.Key(hash))
	if err != nil {
		return nil, s.compare(hash, "", err)
	}
	sum := sha256.New()
	sink := io.Writer(sum)
	file, isLocal := source.(*os.File)
	if !isLocal {
		defer source.Close()
		if runtime.GOOS == "windows" { // It cannot remove a file that is open, so the rows might be left behind.
			data, err := io.ReadAll(source)
			return bytes.NewReader(data), s.compare(hash, Hash(data), err)
		}
		if file, err = os.CreateTemp("", "lintel-"); err != nil {
			return nil, s.compare(hash, "", err)
		}
		os.Remove(file.Name())
		sink = io.MultiWriter(sum, file)
	}
	size, err := io.CopyBuffer(sink, struct{ io.Reader }{source}, make([]byte, 1<<18))
	if err = s.compare(hash, hex.EncodeToString(sum.Sum(nil)), err); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	return io.NewSectionReader(file, 0, size), nil
}

// Check reads an object of any size, to see that it still has its hash.
func (s ByHash) Check(ctx context.Context, hash string) error {
	var found string
	file, err := s.Store.Open(ctx, s.Key(hash))
	if err == nil {
		defer file.Close()
		found, err = hashAll(file)
	}
	return s.compare(hash, found, err)
}

func (s ByHash) compare(hash, found string, err error) error {
	if err != nil {
		return fmt.Errorf("reading %s from the archive: %w", s.Key(hash), err)
	}
	if found != hash {
		return fmt.Errorf("%s in the archive does not match its hash: restore it from a backup", s.Key(hash))
	}
	return nil
}
