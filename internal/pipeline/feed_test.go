package pipeline_test

import (
	"encoding/xml"
	"fmt"
	"net/http/httptest"
	"path"
	"regexp"
	"strings"
	"testing"

	"lintel/internal/public/feed"
	"lintel/internal/store/blob"
	"lintel/internal/testenv"
)

var link = regexp.MustCompile(`href="([^"#:]+)[#"]`)

// pointsToNothingMissing follows every link of a feed, from whichever of its entrances exist. It must
// hold at any moment of a release.
func (r *rig) pointsToNothingMissing(source blob.Source) {
	r.Helper()
	seen := map[string]bool{}
	var visit func(name, hash string, needed bool)
	visit = func(name, hash string, needed bool) {
		if seen[name] {
			return
		}
		object, err := source.Get(r.Context(), name)
		if seen[name] = err == nil; err != nil || hash != "" && blob.Hash(object.Data) != hash {
			if needed {
				r.Errorf("%s is missing or torn: %v", name, err)
			}
			return
		}
		dir := path.Dir(name)
		switch path.Base(name) {
		case "catalog.json":
			for _, entry := range testenv.Must(feed.ParseCatalog(object.Data)).Indices {
				for _, target := range entry.Links {
					visit(path.Join(dir, target), "", true)
				}
			}
		case feed.LatestFile:
			latest := testenv.Must(feed.ParseLatest(object.Data))
			visit(path.Join(dir, latest.Manifest), latest.ManifestHash, true)
			if history, err := source.Get(r.Context(), path.Join(dir, feed.VintagesFile)); err != nil || testenv.Must(feed.ParseVintages(history.Data)).Release() < latest.Release {
				r.Errorf("the history is behind %s: %v", name, err)
			}
		case feed.ManifestFile:
			m := testenv.Must(feed.ParseManifest(object.Data))
			for file, hash := range m.Files {
				visit(path.Join(dir, file), hash, true)
			}
			if m.Previous != "" {
				visit(feed.ReleasePath(m.Index, m.Release-1, feed.ManifestFile), m.Previous, true)
			}
		case "notices.atom":
			r.ok(xml.Unmarshal(object.Data, new(struct{})))
		}
		if strings.HasSuffix(name, ".html") && !strings.HasSuffix(string(object.Data), "</html>\n\n") {
			r.Errorf("%s is torn", name)
		}
		for _, match := range link.FindAllSubmatch(object.Data, -1) {
			// The front page is the last file of all to be made, so the first pages are a moment ahead of it.
			target := path.Join(dir, string(match[1]))
			visit(target, "", target != feed.FrontPath)
		}
	}
	for _, entrance := range []string{feed.FrontPath, feed.CatalogPath} {
		visit(entrance, "", false)
	}
	for _, x := range []string{"city", "fund"} {
		visit(feed.Path(x, feed.LatestFile), "", false)
	}
}

func TestAReaderWhoPollsDuringReleasesFindsAllThatIsPointedTo(t *testing.T) {
	r := liveFund(t)
	r.at("2018-02-06 18:00").submit(prices("2018-02-06", "2018-02-20"))
	server := httptest.NewServer(feed.Handler(r.open().Feed))
	defer server.Close()
	done := make(chan error, 1)
	p := r.at("2018-02-20 20:30").open()
	go func() {
		_, err := p.Run(t.Context())
		done <- err
	}()
	for polls := 0; polls < 2 || len(done) == 0; polls++ {
		r.pointsToNothingMissing(blob.Web(server.URL))
	}
	r.ok(<-done)
	r.verifies()
}

// A file that is replaced counts once, as it does in a folder and, after a month, in the bucket.
func TestEachDailyReleaseAddsAboutAsManyBytesAsTheLast(t *testing.T) {
	r := liveFund(t)
	size := func() (bytes int) {
		for _, dir := range []string{"feed", "archive"} {
			for _, file := range r.tree(dir) {
				bytes += len(file)
			}
		}
		return bytes
	}
	var sizes []int
	for week := date("2018-02-05"); len(sizes) < 7; week += 7 {
		r.at(fmt.Sprint(week+1, " 09:00")).submit(prices((week + 1).String(), (week + 7).String()))
		r.at(fmt.Sprint(week+7, " 21:00")).run()
		sizes = append(sizes, size())
	}
	if first, last := sizes[1]-sizes[0], sizes[6]-sizes[5]; float64(last) > 1.1*float64(first) {
		t.Errorf("a week added %d bytes, and a later one %d: %v", first, last, sizes)
	}
}
