package local_test

import (
	"archive/zip"
	"bytes"
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"lintel/internal/audit"
	"lintel/internal/deploy/local"
	"lintel/internal/governance"
	"lintel/internal/method/methodtest"
	"lintel/internal/testenv"
)

func keptHome(t *testing.T) local.Home {
	kept, h := testenv.Must(zip.OpenReader("testdata/format-1.zip")), local.Home(t.TempDir())
	must(t, errors.Join(os.CopyFS(h.Path(), kept), kept.Close()))
	return h
}

func inOrder(t *testing.T, h local.Home) {
	t.Helper()
	for _, v := range audit.Verify(t.Context(), at(h, endsAt)) {
		if v.Problem != "" {
			t.Errorf("%+v", v)
		}
	}
}

func TestEachBackupOfABusyHomeRestoresAndGoesOn(t *testing.T) {
	testenv.Slow(t)
	h, dir, done := keptHome(t), filepath.Join(t.TempDir(), "backup"), make(chan bool)
	next := os.DirFS(h.Path("next"))
	go func() {
		defer close(done)
		goOn(t, h)
	}()
	var copies []local.Home
	for busy := true; busy; {
		select {
		case <-done:
			busy = false
		default:
		}
		backup := testenv.Must(h.Backup(t.Context(), dir, stoppedAt))
		if len(copies) > 0 && backup.Copied == backup.Files {
			t.Errorf("a later backup copied all %d files", backup.Files)
		}
		if len(copies) < 3 || !busy {
			copies = append(copies, local.Home(t.TempDir()))
			testenv.Must(copies[len(copies)-1].Restore(t.Context(), dir, false))
		}
	}
	if again := testenv.Must(h.Backup(t.Context(), dir, stoppedAt)); again.Copied != 0 {
		t.Errorf("%+v", again)
	}
	for _, restored := range copies {
		run(t, restored, endsAt)
		inOrder(t, restored)
	}
	for _, id := range []string{"city", "fund", "metro", "homes", "joined"} {
		want := testenv.Must(fs.ReadFile(next, id+".csv"))
		if !bytes.Equal(want, testenv.Must(os.ReadFile(copies[len(copies)-1].Path("feed", "v1", id, "vintages.csv")))) {
			t.Errorf("the vintages of %s differ", id)
		}
	}
}

func TestDamageIsNeitherBackedUpNorRestored(t *testing.T) {
	h, dir := keptHome(t), t.TempDir()
	record := testenv.Must(filepath.Rel(h.Path(), testenv.Must(filepath.Glob(h.Path("archive", "rows", "*")))[0]))
	backup := func(dir string) error { _, err := h.Backup(t.Context(), dir, stoppedAt); return err }
	restore := func(into local.Home) error { _, err := into.Restore(t.Context(), dir, false); return err }
	must(t, backup(dir))
	methodtest.Fails(t, backup(h.Path("copy")), "inside the home")
	methodtest.Fails(t, backup(keptHome(t).Path()), "is no backup")

	must(t, os.Remove(h.Path(record)))
	methodtest.Fails(t, backup(t.TempDir()), "the archive lacks rows/")
	must(t, os.WriteFile(h.Path(record), []byte("damaged"), 0o666))
	methodtest.Fails(t, backup(t.TempDir()), "it is damaged")
	must(t, os.WriteFile(h.Path("ledger.db"), []byte("damaged"), 0o666))
	must(t, restore(h))
	inOrder(t, h)

	fresh := local.Home(t.TempDir())
	must(t, os.WriteFile(filepath.Join(dir, record), []byte("damaged"), 0o666))
	methodtest.Fails(t, restore(fresh), "it is damaged")
	if _, err := os.Stat(fresh.Path("ledger.db")); err == nil {
		t.Error("half a restore left a ledger")
	}
	must(t, errors.Join(backup(dir), restore(fresh)))
}

func TestGoingBackToAnOldBackupTakesAFlagAndLosesNoRelease(t *testing.T) {
	testenv.Slow(t)
	h, old, later := keptHome(t), t.TempDir(), t.TempDir()
	testenv.Must(h.Backup(t.Context(), old, stoppedAt))
	goOn(t, h)
	testenv.Must(h.Backup(t.Context(), later, endsAt))
	vintages := testenv.Must(os.ReadFile(h.Path("feed", "v1", "fund", "vintages.csv")))
	testenv.Must(h.Restore(t.Context(), old, false))
	inOrder(t, h)

	if done := testenv.Must(h.Restore(t.Context(), old, true)); len(testenv.Must(filepath.Glob(h.Path("ledger.db.*")))) != 1 {
		t.Errorf("the later ledger is gone: %+v", done)
	}
	_, err := h.Backup(t.Context(), later, endsAt)
	methodtest.Fails(t, err, "is therefore later or another home's")
	_, err = at(h, endsAt).Run(t.Context())
	methodtest.Fails(t, err, "behind the feed")
	testenv.Must(at(h, endsAt).Recover(t.Context(), governance.Person{Name: "chair"}, "A restore"))
	run(t, h, endsAt)
	if inOrder(t, h); !bytes.Equal(vintages, testenv.Must(os.ReadFile(h.Path("feed", "v1", "fund", "vintages.csv")))) {
		t.Error("the vintages have changed")
	}
}

func TestAFeedOfFormatOneIsCheckedStrictly(t *testing.T) {
	h := keptHome(t)
	for _, path := range []string{"index.html", "fund/methodology.html", "v1/notices.atom", "v1/fund/latest.json", "v1/schemas/report.schema.json"} {
		intact := testenv.Must(os.ReadFile(h.Path("feed", path)))
		must(t, os.WriteFile(h.Path("feed", path), append(intact, ' '), 0o666))
		if !slices.ContainsFunc(audit.Verify(t.Context(), at(h, stoppedAt)), func(v audit.Verdict) bool { return v.Problem != "" }) {
			t.Errorf("a change to %s goes unseen", path)
		}
		must(t, os.WriteFile(h.Path("feed", path), intact, 0o666))
	}
}
