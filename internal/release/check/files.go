package check

import (
	"maps"
	"slices"
)

// files judges the share of each contributor's new rows that could not be read. The rows of a later file make
// up for as many of those, since it may be the same file corrected, or its bad rows alone.
func (r *run) files() {
	type tally struct {
		read, faulty int
		uploads      []string
	}
	tallies := map[string]tally{}
	for _, f := range r.Files {
		t := tallies[f.Contributor]
		if mended := f.Read - f.Faulty; mended >= t.faulty {
			t = tally{read: f.Read}
		} else {
			t.faulty -= mended
			t.read += f.Faulty
		}
		if t.faulty += f.Faulty; f.Faulty > 0 {
			t.uploads = slices.Insert(t.uploads, 0, f.Upload)
		}
		tallies[f.Contributor] = t
	}
	for _, contributor := range slices.Sorted(maps.Keys(tallies)) {
		t, k := tallies[contributor], key{figure: faultyRows, contributor: contributor}
		if t.read == 0 {
			continue
		}
		reading := readingOf(k, r.Own, float64(t.faulty)/float64(t.read))
		r.history.put(k, r.Own, reading.Value, float64(t.read))
		if earlier := r.history.before(k, r.Own); len(earlier) > 0 && r.judges(Excluded, r.Own) {
			if reading = r.judgeShare(reading, cell{}, float64(t.read), earlier); reading.Unusual {
				reading.Uploads = t.uploads
			}
			r.note(reading)
		}
	}
}
