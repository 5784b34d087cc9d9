package feed

import (
	"encoding/xml"
	"fmt"
	"strconv"
	"strings"
	"time"
)

// Bulletin is a release, as a reader of news is told of it.
type Bulletin struct {
	Index          string
	Release        int
	At             time.Time
	Title, Summary string
}

const releaseURN = "urn:lintel:release:"

// Bulletins returns the Atom file of one index, or with no id of all. The bulletins come latest first.
func Bulletins(id, title string, bulletins []Bulletin) ([]byte, error) {
	feed, top := atomFeed{ID: "urn:lintel:releases", Title: title}, "../"
	if id != "" {
		feed.ID, top = feed.ID+":"+id, "../../"
	}
	for _, b := range bulletins {
		feed.Entries = append(feed.Entries, atomEntry{
			ID: fmt.Sprintf("%s%s:%d", releaseURN, b.Index, b.Release), Title: b.Title, Updated: b.At.UTC().Format(time.RFC3339), Content: b.Summary,
			Link: &atomLink{Type: "text/html", Href: top + BulletinPath(b.Index, b.Release)}, Categories: []atomCategory{{indexScheme, b.Index}},
		})
	}
	return feed.encode()
}

// parseBulletins is the inverse of [Bulletins].
func parseBulletins(file []byte) (bulletins []Bulletin, err error) {
	var feed atomFeed
	if err := xml.Unmarshal(file, &feed); err != nil {
		return nil, err
	}
	for _, e := range feed.Entries {
		index, number, _ := strings.Cut(strings.TrimPrefix(e.ID, releaseURN), ":")
		b := Bulletin{Index: index, Title: e.Title, Summary: e.Content}
		if b.Release, err = strconv.Atoi(number); err == nil {
			b.At, err = time.Parse(time.RFC3339, e.Updated)
		}
		if err != nil {
			return nil, fmt.Errorf("the entry %s is damaged: %w", e.ID, err)
		}
		bulletins = append(bulletins, b)
	}
	return bulletins, nil
}
