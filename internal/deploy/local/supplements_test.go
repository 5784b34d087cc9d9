package local_test

import (
	"archive/zip"
	"os"
	"slices"
	"testing"

	"lintel/internal/audit"
	"lintel/internal/deploy/local"
	"lintel/internal/public/feed"
	"lintel/internal/testenv"
)

func TestAFeedOfEachFormatGainsItsSupplementsAtTheNextRun(t *testing.T) {
	for _, path := range []string{"testdata/format-1.zip", "testdata/format-2.zip"} {
		kept, h := testenv.Must(zip.OpenReader(path)), local.Home(t.TempDir())
		must(t, os.CopyFS(h.Path(), kept))
		must(t, kept.Close())
		run(t, h, stoppedAt)
		wanted := []string{feed.AllLatestPath, feed.AllHistoryPath, feed.BulletinsPath, feed.StructurePath, "compare.html"}
		for _, entry := range testenv.Must(feed.ParseCatalog(testenv.Must(os.ReadFile(h.Path("feed", feed.CatalogPath))))).Indices {
			wanted = append(wanted, feed.Path(entry.ID, feed.WorkbookFile), feed.BulletinPath(entry.ID, 1), feed.BulletinPath(entry.ID, entry.Release))
		}
		for _, name := range wanted {
			testenv.Must(os.Stat(h.Path("feed", name)))
		}
		verdicts := append(audit.Verify(t.Context(), at(h, stoppedAt)), testenv.Must(audit.VerifyFeed(t.Context(), at(h, stoppedAt).Feed))...)
		if len(verdicts) != 10 || slices.ContainsFunc(verdicts, func(v audit.Verdict) bool { return v.Problem != "" || v.OtherVersion != nil }) {
			t.Errorf("%s: %+v", path, verdicts)
		}
	}
}
