package feed

import (
	"encoding/xml"
	"fmt"
	"strings"
	"time"

	"lintel/internal/store/ledger"
)

const noticeURN = "urn:lintel:notice:"

// Notices returns the Atom file of the given notices, which come latest first.
func Notices(notices []ledger.Notice) ([]byte, error) {
	feed := atomFeed{ID: "urn:lintel:notices", Title: "Index notices"}
	for _, n := range notices {
		feed.Entries = append(feed.Entries, atomEntry{
			ID: noticeURN + n.ID, Title: n.Index + ": " + n.Title, Updated: n.At.UTC().Format(time.RFC3339), Content: n.Text,
			Categories: []atomCategory{{indexScheme, n.Index}, {"urn:lintel:kind", n.Kind}},
		})
	}
	return feed.encode()
}

// ParseNotices is the inverse of [Notices], to the second.
func ParseNotices(file []byte) (notices []ledger.Notice, err error) {
	var feed atomFeed
	if err := xml.Unmarshal(file, &feed); err != nil {
		return nil, err
	}
	for _, e := range feed.Entries {
		at, err := time.Parse(time.RFC3339, e.Updated)
		if err != nil || len(e.Categories) != 2 {
			return nil, fmt.Errorf("the notice %s is damaged", e.ID)
		}
		index := e.Categories[0].Term
		notices = append(notices, ledger.Notice{
			ID: strings.TrimPrefix(e.ID, noticeURN), Index: index, At: at, Kind: e.Categories[1].Term, Title: strings.TrimPrefix(e.Title, index+": "), Text: e.Content,
		})
	}
	return notices, nil
}
