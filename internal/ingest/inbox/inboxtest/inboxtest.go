// Package inboxtest is the conformance suite that every [inbox.Inbox] passes.
package inboxtest

import (
	"errors"
	"io"
	"slices"
	"strings"
	"testing"

	"lintel/internal/ingest/inbox"
	"lintel/internal/testenv"
)

// Run tests an empty inbox, whose clock must be running.
func Run(t *testing.T, box inbox.Inbox) {
	ctx := t.Context()
	const name = "ventes d'été + 100%.csv"
	contents := []string{"first", "second", "second"}
	var sent []inbox.Upload
	for _, content := range contents {
		sent = append(sent, testenv.Must(box.Put(ctx, "pns", name, strings.NewReader(content))))
	}
	testenv.Must(box.Put(ctx, "pns2", name, strings.NewReader("another's")))
	if senders := testenv.Must(box.Contributors(ctx)); !slices.Equal(senders, []string{"pns", "pns2"}) {
		t.Errorf("the senders are %q", senders)
	}
	if waiting := testenv.Must(box.Waiting(ctx, "pns")); !slices.Equal(waiting, sent) {
		t.Fatalf("sent %v, and waiting are %v", sent, waiting)
	}
	for i, u := range sent {
		file := testenv.Must(box.Open(ctx, u))
		got := testenv.Must(io.ReadAll(io.NewSectionReader(file, 0, file.Size())))
		if err := errors.Join(file.Close(), box.Remove(ctx, u), box.Remove(ctx, u)); err != nil || string(got) != contents[i] {
			t.Errorf("upload %d holds %q, %v", i, got, err)
		}
		if _, err := box.Open(ctx, u); !errors.Is(err, inbox.ErrGone) {
			t.Errorf("opening a removed upload: %v", err)
		}
	}
	if senders := testenv.Must(box.Contributors(ctx)); !slices.Equal(senders, []string{"pns2"}) {
		t.Errorf("the senders are %q", senders)
	}
}
