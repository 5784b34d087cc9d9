package inbox_test

import (
	"errors"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"lintel/internal/ingest/inbox"
	"lintel/internal/ingest/inbox/inboxtest"
	"lintel/internal/testenv"
)

func folder(t *testing.T) inbox.Folder {
	return inbox.Folder{Dir: t.TempDir(), Scratch: t.TempDir(), Now: time.Now}
}

func drop(t *testing.T, f inbox.Folder, name string, modified time.Time) {
	path := filepath.Join(f.Dir, name)
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, nil, 0o666), os.Chtimes(path, modified, modified)); err != nil {
		t.Fatal(err)
	}
}

func TestFolder(t *testing.T) { inboxtest.Run(t, folder(t)) }

func TestADroppedFileCannotBeBackdated(t *testing.T) {
	f, old := folder(t), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	drop(t, f, "a/old.csv", old)
	if got := testenv.Must(f.Waiting(t.Context(), "a"))[0].Received; got.Year() == old.Year() {
		t.Errorf("received at %s", got)
	}

	// A clock that is set into the past goes by the time of modification, and never past itself.
	now := old.AddDate(1, 0, 0)
	f.Now = func() time.Time { return now }
	drop(t, f, "b/old.csv", old)
	drop(t, f, "b/new.csv", time.Now())
	if got := testenv.Must(f.Waiting(t.Context(), "b")); !got[0].Received.Equal(old) || !got[1].Received.Equal(now) {
		t.Errorf("%v", got)
	}
}

func TestFilesBeingWrittenAreLeftAlone(t *testing.T) {
	f := folder(t)
	for _, name := range []string{"a/.hidden", "a/x.csv.part", "a/~$x.xlsx", "a/.sync/x.csv", "b/x.tmp", "a/2024/x.csv", "loose.csv"} {
		drop(t, f, name, time.Now())
	}
	if senders := testenv.Must(f.Contributors(t.Context())); !slices.Equal(senders, []string{"", "a"}) {
		t.Errorf("the senders are %q", senders)
	}
	if got := testenv.Must(f.Waiting(t.Context(), "a")); len(got) != 1 || got[0].Name != "2024/x.csv" {
		t.Errorf("%v", got)
	}

	// The clock is read as each settled file is taken, so this one grows after it was first seen.
	drop(t, f, "c/1.csv", time.Now())
	drop(t, f, "c/2.csv", time.Now())
	f.Now = func() time.Time {
		if err := os.WriteFile(filepath.Join(f.Dir, "c/2.csv"), []byte("more"), 0o666); err != nil {
			t.Error(err)
		}
		return time.Now()
	}
	if got := testenv.Must(f.Waiting(t.Context(), "c")); len(got) != 1 {
		t.Errorf("%v", got)
	}
}
