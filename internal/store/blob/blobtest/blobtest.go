// Package blobtest is the conformance suite that every [blob.Store] passes.
package blobtest

import (
	"errors"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"lintel/internal/store/blob"
)

// Run tests an empty store.
func Run(t *testing.T, s blob.Store) {
	t.Run("writes are conditional", func(t *testing.T) { conditional(t, s) })
	t.Run("one of many creators wins", func(t *testing.T) { creators(t, s) })
	t.Run("racing updates are not lost", func(t *testing.T) { updates(t, s) })
}

func conditional(t *testing.T, s blob.Store) {
	const key = "a folder/é+ü 100%.csv"
	put := func(data, tag string, want error) {
		t.Helper()
		if err := s.Put(t.Context(), key, strings.NewReader(data), tag); !errors.Is(err, want) {
			t.Fatalf("putting %q: got %v, want %v", data, err, want)
		}
	}
	get := func(want string) string {
		t.Helper()
		object, err := s.Get(t.Context(), key)
		if err != nil || string(object.Data) != want || object.Tag == "" {
			t.Fatalf("got %+v, %v; want %q", object, err, want)
		}
		return object.Tag
	}
	if _, err := s.Get(t.Context(), key); !errors.Is(err, blob.ErrNotFound) {
		t.Fatalf("got %v", err)
	}
	put("zero", "0123", blob.ErrConflict)
	put("one", "", nil)
	put("other", "", blob.ErrConflict)
	first := get("one")
	put("", first, nil)
	put("three", first, blob.ErrConflict)
	get("")
}

func creators(t *testing.T, s blob.Store) {
	var group sync.WaitGroup
	var wins, winner atomic.Int64
	for i := range 8 {
		group.Go(func() {
			if err := s.Put(t.Context(), "contested", strings.NewReader(strconv.Itoa(i)), ""); err == nil {
				wins.Add(1)
				winner.Store(int64(i))
			} else if !errors.Is(err, blob.ErrConflict) {
				t.Error(err)
			}
		})
	}
	group.Wait()
	if object, err := s.Get(t.Context(), "contested"); err != nil || wins.Load() != 1 || string(object.Data) != strconv.FormatInt(winner.Load(), 10) {
		t.Errorf("%d winners left %q, %v", wins.Load(), object.Data, err)
	}
}

func updates(t *testing.T, s blob.Store) {
	const writers, each = 4, 5
	var group sync.WaitGroup
	for i := range writers {
		group.Go(func() {
			for done := 0; done < each; {
				object, err := blob.GetIfAny(t.Context(), s, "tally")
				if err == nil {
					err = s.Put(t.Context(), "tally", strings.NewReader(string(object.Data)+strconv.Itoa(i)), object.Tag)
				}
				if err == nil {
					done++
				} else if !errors.Is(err, blob.ErrConflict) {
					t.Error(err)
					return
				}
			}
		})
	}
	group.Wait()
	if object, err := s.Get(t.Context(), "tally"); err != nil || len(object.Data) != writers*each {
		t.Errorf("got %q, %v", object.Data, err)
	}
}
