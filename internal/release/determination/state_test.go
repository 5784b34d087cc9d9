package determination

import (
	"bytes"
	"fmt"
	"testing"

	"lintel/internal/method/methodtest"
	"lintel/internal/store/blob"
	"lintel/internal/testenv"
)

func TestAGrowingStateTakesStorageInStepWithItsReleases(t *testing.T) {
	m, store := methodtest.Define("method: smoothed-median, base: 2021-01-27"), In(blob.Folder{Dir: t.TempDir(), Scratch: t.TempDir()})
	stored, list := map[string]bool{}, []byte(nil)
	var size, sizeHalfway int
	for release := 1; release <= 200; release++ {
		list = append(list, bytes.Repeat(fmt.Appendf(nil, "%d,", 1e6+release), 2500)...)
		state := fmt.Appendf(nil, `{"level":%d,"sets":[%s0]}`, release, list)
		start, parts := cutState(m, state)
		var record Record
		for _, part := range append([][]byte{start}, parts...) {
			hash := blob.Hash(part)
			if record.StateParts = append(record.StateParts, hash); !stored[hash] {
				stored[testenv.Must(store.Records.Save(t.Context(), part))], size = true, size+len(part)
			}
		}
		record.State, record.StateParts = record.StateParts[0], record.StateParts[1:]
		if release%50 == 0 && (!bytes.Equal(testenv.Must(store.state(t.Context(), record)), state) || len(parts) > 20) {
			t.Fatalf("release %d has %d parts, or they are not its state", release, len(parts))
		}
		if release == 100 {
			sizeHalfway = size
		}
	}
	if size > 4*len(list) || size > sizeHalfway*5/2 {
		t.Errorf("a list of %d bytes takes %d, and half of it took %d", len(list), size, sizeHalfway)
	}
}
