package local_test

import (
	"archive/zip"
	"os"
	"testing"
	"time"

	"lintel/internal/audit"
	"lintel/internal/deploy/local"
	"lintel/internal/release/plan"
	"lintel/internal/testenv"
)

// Format 1 wrote this home. Its city counted some sales twice, since they came again with one more column, and
// its fund used NAVs that were dated after their receipt. One of those is of 2052.
func TestEachReleaseIsReplayedByItsOwnRevision(t *testing.T) {
	kept, h := testenv.Must(zip.OpenReader("testdata/revision-0.zip")), local.Home(t.TempDir())
	t.Cleanup(func() { must(t, kept.Close()) })
	must(t, os.CopyFS(h.Path(), kept))
	now := time.Date(2025, time.February, 6, 20, 0, 0, 0, time.UTC)
	verifies := func(city, fund int) {
		t.Helper()
		v := audit.Verify(t.Context(), at(h, now))
		if len(v) < 2 || v[0].Releases != city || v[1].Releases != fund || v[0].Problem+v[1].Problem != "" {
			t.Errorf("%+v", v)
		}
	}
	verifies(1, 2)
	run(t, h, now)
	verifies(1, 7)
	if p := at(h, now); p.Status(t.Context(), testenv.Must(p.Catalog.Get("fund"))).State != plan.Late {
		t.Error("the NAV of 2052 still keeps the fund going")
	}
}
