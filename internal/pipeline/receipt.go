package pipeline

import (
	"fmt"
	"path"
	"slices"
	"strings"
	"time"

	"lintel/internal/blob"
	"lintel/internal/calendar"
	"lintel/internal/catalog"
	"lintel/internal/intake"
	"lintel/internal/market"
	"lintel/internal/method"
)

// Receipt tells a contributor what became of a file.
type Receipt struct {
	Format      int       `json:"format"`
	Upload      string    `json:"upload,omitempty"`
	Contributor string    `json:"contributor,omitempty"`
	File        string    `json:"file"`
	SHA256      string    `json:"sha256,omitempty"`
	Received    time.Time `json:"received"`
	Refusal     string    `json:"refusal,omitempty"` // why none of the file counts
	intake.Receipt
	Indices []Fed `json:"indices,omitempty"`
}

// Fed is what a file holds for one of its contributor's indices.
type Fed struct {
	Index string `json:"index"`
	method.Use
}

// Err returns the file's refusal as an error, or nil if it was accepted.
func (r Receipt) Err() error {
	if r.Refusal == "" {
		return nil
	}
	return fmt.Errorf("%s is refused: %s", path.Join(r.Contributor, r.File), r.Refusal)
}

// key returns the receipt's place in the store of receipts.
func (r Receipt) key() string {
	name := strings.Map(func(c rune) rune {
		if c < 0x80 && (c == '.' || c == '-' || '0' <= c && c <= '9' || 'a' <= c|0x20 && c|0x20 <= 'z') {
			return c
		}
		return '_'
	}, path.Base(r.File))
	return fmt.Sprintf("%s/%s-%s-%s.json", r.Contributor, r.Received.Format("20060102T150405Z"), name[:min(len(name), 100)], r.Upload[:8])
}

// File is a file to check or submit.
type File struct {
	Name string
	Body blob.Body
}

// Check returns the receipt that a file would get now, and stores nothing. With an empty
// contributor the receipt names no index.
func (p *Pipeline) Check(contributor string, f File) (Receipt, error) {
	var indices []*catalog.Index
	if contributor != "" {
		var err error
		if indices, err = p.fedBy(contributor); err != nil {
			return Receipt{}, err
		}
	}
	receipt, _, err := p.inspect(Receipt{Contributor: contributor, File: f.Name, Received: p.Now().UTC()}, f.Body, indices)
	return receipt, err
}

// inspect reads a file and completes its receipt. The records are nil if the file is refused. An
// error is a failure to read the bytes, which is no fault of the contributor's.
func (p *Pipeline) inspect(r Receipt, body blob.Body, indices []*catalog.Index) (Receipt, *market.Records, error) {
	source := &watchedBody{Body: body}
	records, rows, refusal := intake.Read(source, p.progress("reading "+r.File))
	if source.failure != nil {
		return r, nil, fmt.Errorf("reading %s: %w", r.File, source.failure)
	}
	r.Format = format
	if records == nil {
		r.Refusal, r.Excluded = refusal.Error(), map[string]int{}
		return r, nil, nil
	}
	r.Receipt = rows
	r.WarnOfFuture(calendar.DateOf(r.Received))
	var relevant []Fed
	for _, x := range indices {
		use := method.Use{Note: fmt.Sprintf("the index is made from %s", x.Method.Reads())}
		if x.Method.Reads() == records.Kind {
			use = x.Method.Use(market.Delivery{Contributor: r.Contributor, Received: r.Received, Records: records})
		}
		if use.Delivers.Before(x.Base) {
			use.Delivers = calendar.Period{}
		}
		r.Indices = append(r.Indices, Fed{Index: x.ID, Use: use})
		if use.Records > 0 || x.Source != catalog.BuiltIn {
			relevant = append(relevant, r.Indices[len(r.Indices)-1])
		}
	}
	// A file for one city is not at fault for lacking the catalog's others.
	if slices.ContainsFunc(relevant, func(f Fed) bool { return f.Records > 0 }) {
		r.Indices = relevant
	}
	return r, records, nil
}

// watchedBody remembers a failure of the storage under a file.
type watchedBody struct {
	blob.Body
	failure error
}

func (w *watchedBody) ReadAt(p []byte, offset int64) (int, error) {
	n, err := w.Body.ReadAt(p, offset)
	if err != nil && offset >= 0 && offset+int64(n) < w.Size() {
		w.failure = err
	}
	return n, err
}
