// Package blob stores files under keys, with every write conditional.
package blob

import (
	"context"
	"errors"
	"io"
)

// The errors that callers act on.
var (
	ErrNotFound = errors.New("no such object")
	ErrConflict = errors.New("the object is not as it was last seen")
)

// Body is the content of an object, which may be too large for memory.
type Body interface {
	io.ReaderAt
	Size() int64
}

// Object is one version of what a key contains. The zero Object stands for a key that contains nothing.
type Object struct {
	Data []byte
	Tag  string
}

// Source has objects under slash-separated keys. A reader sees an object whole or not at all.
type Source interface {
	// Get returns what key contains, or ErrNotFound.
	Get(ctx context.Context, key string) (Object, error)
}

// Store is a Source that can be written.
type Store interface {
	Source
	// Open is Get for an object that may be too large for memory.
	Open(ctx context.Context, key string) (io.ReadCloser, error)
	// Put writes key if its tag is still the given one; the empty tag means that key must contain
	// nothing. Otherwise it returns ErrConflict.
	Put(ctx context.Context, key string, body Body, tag string) error
}

// GetIfAny is Get, with the zero Object in place of ErrNotFound.
func GetIfAny(ctx context.Context, s Store, key string) (Object, error) {
	object, err := s.Get(ctx, key)
	if errors.Is(err, ErrNotFound) {
		return Object{}, nil
	}
	return object, err
}

func reader(body Body) io.Reader { return io.NewSectionReader(body, 0, body.Size()) }
