package feed

import (
	"encoding/xml"
	"time"

	"lintel/internal/ledger"
)

type atomFeed struct {
	XMLName xml.Name    `xml:"http://www.w3.org/2005/Atom feed"`
	ID      string      `xml:"id"`
	Title   string      `xml:"title"`
	Updated string      `xml:"updated"`
	Author  string      `xml:"author>name"`
	Entries []atomEntry `xml:"entry"`
}

type atomEntry struct {
	ID         string         `xml:"id"`
	Title      string         `xml:"title"`
	Updated    string         `xml:"updated"`
	Categories []atomCategory `xml:"category"`
	Content    string         `xml:"content"`
}

type atomCategory struct {
	Scheme string `xml:"scheme,attr"`
	Term   string `xml:"term,attr"`
}

// Notices returns the Atom file of the given notices, which come latest first.
func Notices(notices []ledger.Notice) ([]byte, error) {
	updated := time.Unix(0, 0)
	if len(notices) > 0 {
		updated = notices[0].At
	}
	feed := atomFeed{ID: "urn:lintel:notices", Title: "Index notices", Author: "Index administrator", Updated: updated.UTC().Format(time.RFC3339)}
	for _, n := range notices {
		feed.Entries = append(feed.Entries, atomEntry{
			ID: "urn:lintel:notice:" + n.ID, Title: n.Index + ": " + n.Title, Updated: n.At.UTC().Format(time.RFC3339), Content: n.Text,
			Categories: []atomCategory{{"urn:lintel:index", n.Index}, {"urn:lintel:kind", n.Kind}},
		})
	}
	data, err := xml.MarshalIndent(feed, "", "  ")
	return []byte(xml.Header + string(data) + "\n"), err
}
