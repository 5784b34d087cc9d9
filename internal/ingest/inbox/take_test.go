package inbox_test

import (
	"errors"
	"os"
	"path/filepath"
	"testing"
	"time"

	"lintel/internal/testenv"
)

func TestATransferThatStallsLosesNothing(t *testing.T) {
	for _, blind := range []bool{false, true} {
		f := folder(t)
		f.Blind = blind
		drop(t, f, "a/slow.csv", time.Now())
		file := testenv.Must(os.OpenFile(filepath.Join(f.Dir, "a/slow.csv"), os.O_WRONLY, 0))
		var sizes []int64
		validate := func() {
			for _, u := range testenv.Must(f.Waiting(t.Context(), "a")) {
				if sizes = append(sizes, u.Size); f.Remove(t.Context(), u) != nil || u.Name != "slow.csv" {
					t.Fatal(u)
				}
			}
		}
		testenv.Must(file.WriteString("half"))
		validate()
		testenv.Must(file.WriteString(" and the rest"))
		if err := file.Close(); err != nil {
			t.Fatal(err)
		}
		validate()
		validate()
		// Whether this system can tell of a writer is not the test's to say.
		if n := len(sizes); n == 0 || sizes[n-1] != 17 || n > 2 || blind && n != 2 {
			t.Errorf("blind %v: files of %v bytes were taken", blind, sizes)
		}
		t.Log(blind, sizes)
	}
}

func TestAFolderThatIsMovedInArrivesWhenItIsMoved(t *testing.T) {
	const tick = 30 * time.Millisecond // more than that of a file system's clock
	for _, to := range []string{"a", "a/march"} {
		f := folder(t)
		drop(t, f, ".elsewhere/deep/x.csv", time.Now())
		drop(t, f, "b/2024/early.csv", time.Now())
		time.Sleep(tick)
		cutoff := time.Now()
		time.Sleep(tick)
		drop(t, f, "b/2024/late.csv", time.Now())
		if err := errors.Join(os.MkdirAll(filepath.Dir(filepath.Join(f.Dir, to)), 0o777), os.Rename(filepath.Join(f.Dir, ".elsewhere"), filepath.Join(f.Dir, to))); err != nil {
			t.Fatal(err)
		}
		if got := testenv.Must(f.Waiting(t.Context(), "a")); !got[0].Received.After(cutoff) {
			t.Errorf("as %s it counts as on time", to)
		}
		if got := testenv.Must(f.Waiting(t.Context(), "b")); got[0].Received.After(cutoff) || !got[1].Received.After(cutoff) {
			t.Errorf("a folder that was there all along gives %v", got)
		}
	}
}
